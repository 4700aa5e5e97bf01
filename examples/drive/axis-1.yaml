# The controller of axis 1.
#   sudo profinet controller -i eth0 --config examples/drive/axis-1.yaml --json
#   {"slot": 2, "values": {"Run": true, "Speed setpoint": 1500}}
name: axis-1-controller
devices:
  - name: drive
    ip: 192.168.0.60/24
    gsdml: GSDML-V2.35-profinet_io-Two_axis_drive-20261221-000001.xml
    cycle: 16ms
    watchdog: 50
    slots:
      1: { module: axis-in, submodules: { 2: Position } }
      2: { module: axis-out, parameters: { Ramp: 5000 } }
