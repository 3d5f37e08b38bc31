channels:
  # Each topic becomes a channel of its own, with the order's id from the JSON payload.
  - from: kafka-send
    name: "{topic}"
    only: {topic: [orders, shipments]}
    fields:
      order: json order.id
      tenant: header tenant
    hash: [key]

  - from: kafka-receive
    name: "read-{topic}"
    fields:
      order: json order.id
    hash: [key]
