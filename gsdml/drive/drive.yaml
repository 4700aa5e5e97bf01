# The virtual drive. `npm run gsdml` generates the GSDML file beside this one.
# Users' PLC projects hold these ident numbers and layouts: add telegrams, but never change one.
vendor: profinet-io
product: Virtual drive
vendorId: 0xffff
deviceId: 0x003a
mainFamily: Drives
info: A PROFIdrive drive in software, for laboratory use. It is not certified.
date: 2026-12-21
slotCount: 8
accessPoints:
  - { id: drive, ident: 0x1, name: Virtual drive, orderNumber: PNIO-DRIVE, minCycle: 1ms }
modules:
  - id: axis
    ident: 0x100
    name: Axis
    api: 0x3a00
    defaultIn: 1
    submodules:
      - { id: parameters, ident: 0xffff, name: Parameter access point, fixedIn: 1 }
      - id: telegram-1
        ident: 1
        name: Telegram 1
        info: Speed in 16 bits
        allowedIn: 2
        defaultIn: 2
        outputs:
          STW1: Unsigned16
          NSOLL_A: Integer16
        inputs:
          ZSW1: Unsigned16
          NIST_A: Integer16
      - id: telegram-2
        ident: 2
        name: Telegram 2
        info: Speed in 32 bits
        allowedIn: 2
        outputs:
          STW1: Unsigned16
          NSOLL_B: Integer32
          STW2: Unsigned16
        inputs:
          ZSW1: Unsigned16
          NIST_B: Integer32
          ZSW2: Unsigned16
      - id: telegram-3
        ident: 3
        name: Telegram 3
        info: Speed in 32 bits, with a position sensor
        allowedIn: 2
        outputs:
          STW1: Unsigned16
          NSOLL_B: Integer32
          STW2: Unsigned16
          G1_STW: Unsigned16
        inputs:
          ZSW1: Unsigned16
          NIST_B: Integer32
          ZSW2: Unsigned16
          G1_ZSW: Unsigned16
          G1_XIST1: Unsigned32
          G1_XIST2: Unsigned32
      - id: telegram-9
        ident: 9
        name: Telegram 9
        info: Positioning
        allowedIn: 2
        outputs:
          STW1: Unsigned16
          SATZANW: Unsigned16
          STW2: Unsigned16
          MDI_TARPOS: Integer32
          MDI_VELOCITY: Integer32
          MDI_ACC: Unsigned16
          MDI_DEC: Unsigned16
          MDI_MOD: Unsigned16
        inputs:
          ZSW1: Unsigned16
          AKTSATZ: Unsigned16
          ZSW2: Unsigned16
          XIST_A: Integer32
      - id: telegram-20
        ident: 20
        name: Telegram 20
        info: Speed, with current, torque and power
        allowedIn: 2
        outputs:
          STW1: Unsigned16
          NSOLL_A: Integer16
        inputs:
          ZSW1: Unsigned16
          NIST_A: Integer16
          IAIST: Integer16
          MIST: Integer16
          PIST: Integer16
          MELD_NAMUR: Unsigned16
      - id: telegram-111
        ident: 111
        name: Telegram 111
        info: Positioning, with speed and fault code
        allowedIn: 2
        outputs:
          STW1: Unsigned16
          POS_STW1: Unsigned16
          POS_STW2: Unsigned16
          STW2: Unsigned16
          OVERRIDE: Unsigned16
          MDI_TARPOS: Integer32
          MDI_VELOCITY: Integer32
          MDI_ACC: Unsigned16
          MDI_DEC: Unsigned16
          Free: Unsigned16
        inputs:
          ZSW1: Unsigned16
          POS_ZSW1: Unsigned16
          POS_ZSW2: Unsigned16
          ZSW2: Unsigned16
          MELDW: Unsigned16
          XIST_A: Integer32
          NIST_B: Integer32
          FAULT_CODE: Unsigned16
          WARN_CODE: Unsigned16
          Free: Unsigned16
      - id: telegram-352
        ident: 352
        name: Telegram 352
        info: Speed, with current, torque and fault code
        allowedIn: 2
        outputs:
          STW1: Unsigned16
          NSOLL_A: Integer16
          Free 1: Unsigned16
          Free 2: Unsigned16
          Free 3: Unsigned16
          Free 4: Unsigned16
        inputs:
          ZSW1: Unsigned16
          NIST_A: Integer16
          IAIST: Integer16
          MIST: Integer16
          WARN_CODE: Unsigned16
          FAULT_CODE: Unsigned16
diagnoses:
  256: The drive has a fault
