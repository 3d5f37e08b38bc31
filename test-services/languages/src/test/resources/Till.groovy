package shop

// Each method prints what really happened, as channel(values).

trait Sender { void send(String id) { println "send($id)" } }

class Register implements Sender {
    def pay(id, cents = 5) { println "pay($id)" }
}

def register = new Register()
register.send("a")
register.pay("b${1 + 1}")
