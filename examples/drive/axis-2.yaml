# The controller of axis 2. It leaves the access point to the controller of axis 1.
#   sudo profinet controller -i eth0 --config examples/drive/axis-2.yaml --json
#   {"slot": 4, "values": {"Run": true, "Speed setpoint": 1500}}
name: axis-2-controller
devices:
  - name: drive
    ip: 192.168.0.60/24
    gsdml: GSDML-V2.35-profinet_io-Two_axis_drive-20261221-000001.xml
    cycle: 16ms
    watchdog: 50
    shared: true
    slots:
      3: { module: axis-in, submodules: { 2: Position } }
      4: { module: axis-out, parameters: { Ramp: 5000 } }
