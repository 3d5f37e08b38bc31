# The packets of ZooKeeper's broadcast protocol. Their types are 2 PROPOSAL, 3 ACK and 4 COMMIT.
channels:
  - name: broadcast
    method: org.apache.zookeeper.server.quorum.Leader#sendPacket
    fields:
      type: arg0.type
      zxid: arg0.zxid

  - name: reply
    method: org.apache.zookeeper.server.quorum.Learner#writePacket
    fields:
      type: arg0.type
      zxid: arg0.zxid
