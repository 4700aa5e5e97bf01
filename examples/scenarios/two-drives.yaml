# A controller and two daisy-chained drives at 100 Mbit/s, with send clock factor 32 (1 ms).
# The controller's send interval has two modes, a mean of 1003 µs and a deviation of 304 µs.
# Those are published measurements. The width of each mode, the drives' data and their switching delay are guesses.
duration: 60s
# The pcap then has the Connect, which tells a reader where the telegrams lie.
warmup: 0
nodes:
  plc:
    type: controller
    jitter: { type: bimodal, mean: 1003us, deviation: 304us, modeDeviation: 60us }
  drive-1:
    type: device
    cycle: 1ms
    switching: { delay: 3us }
    drive:
      profile:
        - { at: 0s, rpm: 1500 }
        - { at: 20s, rpm: 3000 }
        - { at: 40s, rpm: -750 }
        - { at: 55s, stop: ramp }
  drive-2:
    type: device
    cycle: 1ms
    switching: { delay: 3us }
    slots: { 1: { module: axis, submodules: { 2: telegram-352 } } }
    drive:
      rampUp: 4s
      profile:
        - { at: 0s, rpm: 750 }
        - { at: 30s, stop: quick }
        - { at: 35s, rpm: 2250 }
        - { at: 55s, stop: coast }
links:
  - between: [plc, drive-1]
  - between: [drive-1, drive-2]
