package shop

// Each method prints what really happened, as channel(values).

object Ledger { def post(id: String, cents: Int): Unit = println(s"post($id, $cents)") }

trait Sender { def send(id: String): Unit = println(s"send($id)") }

final class OrderId(val text: String) extends AnyVal { def cancel(why: String): Unit = println(s"cancel($text, $why)") }

class Till extends Sender {
  def +=(id: String): Unit = println(s"add($id)")

  private def check(id: String): Unit = println(s"check($id)")

  class Drawer { def close(): Unit = check("d") }
}

class Box[@specialized(Int) T] { def put(item: T): Unit = println(s"put($item)") }

package object tools { def notifyOf(id: String): Unit = println(s"notify($id)") }

object Main {
  def main(arguments: Array[String]): Unit = {
    Ledger.post("a", 1)
    Class.forName("shop.Ledger").getMethod("post", classOf[String], classOf[Int]).invoke(null, "from Java", Int.box(2))
    val till = new Till
    till.send("b")
    till += "c"
    new till.Drawer().close()
    new OrderId("e").cancel("late")
    new Box[Int].put(7)
    tools.notifyOf("f")
  }
}
