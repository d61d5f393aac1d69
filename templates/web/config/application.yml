
server:
  port: 8080 # 0 takes any free port
  # Listen on this machine only:
  # address: 127.0.0.1
