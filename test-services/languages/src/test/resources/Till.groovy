package shop

// Each method prints what really happened, as channel(values).

trait Sender { void send(String id) { println "send($id)" } }

class Register implements Sender {
    def pay(cents = 5, id) { println "pay($id)" }
}

def register = new Register()
register.send("a")
register.pay("b${1 + 1}")
