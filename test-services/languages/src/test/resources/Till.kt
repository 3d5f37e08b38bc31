package shop

import kotlinx.coroutines.*

// Each function prints what really happened, as channel(values).

@JvmInline value class OrderId(val text: String) {
    fun cancel(why: String) = println("cancel($text, $why)")
}

fun interface Listener { fun hear(id: OrderId) }

open class Till {
    var state = "shut"

    internal fun open(id: String) {
        state = "open"
        println("open($id)")
    }

    fun pay(id: OrderId, cents: Int = 5) = println("pay(${id.text}, $cents)")

    @JvmName("addAll") fun add(ids: List<String>) = println("add($ids)")

    fun add(id: String) = println("add($id)")

    inline fun audit(id: String, work: () -> Unit) = work()

    suspend fun charge(id: String): String {
        println("charge($id)")
        repeat(if (id == "now") 0 else 2) { delay(1) }
        if (id == "bad") {
            println("failed($id, declined)")
            error("declined")
        }
        println("charged($id, receipt-$id)")
        return "receipt-$id"
    }

    // A tail call: it has no frame of its own, and is never entered again.
    open suspend fun lookUp(id: String): OrderId = withContext(Dispatchers.IO) {
        delay(1)
        println("found($id, order-$id)")
        OrderId("order-$id")
    }

    companion object Factory {
        fun make(id: String) = println("make($id)")

        @JvmStatic fun both(id: String) = println("both($id)")
    }
}

interface Store { suspend fun save(id: String) }

class Disk : Store {
    override suspend fun save(id: String) {
        println("save($id)")
        delay(1)
        println("saved($id)")
    }
}

class Patient(private val store: Store) : Store {
    override suspend fun save(id: String) {
        delay(1)
        if (id == "here") store.save(id) else withContext(Dispatchers.IO) { store.save(id) }
    }
}

fun wait(count: UInt, time: kotlin.time.Duration) = println("wait($count, PT${time.inWholeSeconds}S)")

fun refund(id: String) = println("refund($id)")

fun notify(id: String) = println("notify($id)")

fun main() = runBlocking {
    val till = Till()
    till.open("a")
    till.pay(OrderId("b"))
    till.add(listOf("c", "d"))
    till.add("e")
    till.audit("f") {}
    OrderId("g").cancel("late")
    Listener { println("hear(${it.text})") }.hear(OrderId("h"))
    Till.make("i")
    Till.both("j")
    Till::class.java.getMethod("both", String::class.java).invoke(null, "k")
    refund("l")
    notify("m")
    for (id in listOf("now", "later", "bad")) runCatching { till.charge(id) }
    withTimeout(60_000) { till.charge("last") }
    till.lookUp("n")
    val disk = Disk()
    for (id in listOf("here", "there")) Patient(disk).save(id)
    disk.save("there")
    wait(4_000_000_000u, kotlin.time.Duration.parse("5s"))
    Unit
}
