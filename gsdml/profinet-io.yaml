# The bundled device. `npm run gsdml` generates the GSDML file beside this one.
# Users' PLC projects hold these ident numbers and layouts: add modules, but never change one.
# Give every change a new date, or TIA Portal keeps the file that it has.
vendor: profinet-io
product: Soft device
vendorId: 0xffff
deviceId: 0x0001
info: A software IO device for laboratory use. It is not certified.
date: 2026-12-21
slotCount: 64
# An allowance for a computer to boot.
readyAfter: 60s
accessPoints:
  - id: standard
    ident: 0x1
    name: Soft device
    info: Update times from 8 ms. It suits a system that has not been tuned.
    orderNumber: PNIO-STANDARD
    minCycle: 8ms
  - id: fast
    ident: 0x2
    name: Soft device, fast
    info: Update times from 0.25 ms. It needs real-time priority and a quiet system.
    orderNumber: PNIO-FAST
    minCycle: 250us
modules:
  - id: process
    ident: 0x100
    name: Process values
    info: A float, a counter, a level and status bits each way, 8 bytes
    defaultIn: 1
    inputs:
      Temperature: Float32
      Counter: Unsigned16
      Level: Unsigned8
      Status: { bits: [Ready, Running, Warning, Fault] }
    outputs:
      Setpoint: Float32
      Counter: Unsigned16
      Level: Unsigned8
      Control: { bits: [Enable, Start, Stop, Reset] }
  - id: scaled
    ident: 0x101
    name: Scaled value
    info: An analog value each way, with parameters
    inputs: { Value: Integer16 }
    outputs: { Value: Integer16 }
    parameters:
      Gain: { type: Float32, default: 1, min: -1000, max: 1000 }
      Offset: { type: Integer16, default: 0, min: -10000, max: 10000 }
      Filter: { type: Unsigned8, record: 2, default: 0, choices: { 0: None, 1: Weak, 2: Strong } }
      Invert: { type: Bit, record: 2 }
  - id: di-8
    ident: 0x201
    name: 8 digital inputs
    inputs: { Inputs: { bits: [Input 0, Input 1, Input 2, Input 3, Input 4, Input 5, Input 6, Input 7] } }
  - id: do-8
    ident: 0x202
    name: 8 digital outputs
    outputs: { Outputs: { bits: [Output 0, Output 1, Output 2, Output 3, Output 4, Output 5, Output 6, Output 7] } }
  - id: dio-8
    ident: 0x203
    name: 8 digital inputs and outputs
    inputs: { Inputs: { bits: [Input 0, Input 1, Input 2, Input 3, Input 4, Input 5, Input 6, Input 7] } }
    outputs: { Outputs: { bits: [Output 0, Output 1, Output 2, Output 3, Output 4, Output 5, Output 6, Output 7] } }
  - id: di-16
    ident: 0x211
    name: 16 digital inputs
    inputs: { Inputs: { bits: [Input 0, Input 1, Input 2, Input 3, Input 4, Input 5, Input 6, Input 7, Input 8, Input 9, Input 10, Input 11, Input 12, Input 13, Input 14, Input 15] } }
  - id: do-16
    ident: 0x212
    name: 16 digital outputs
    outputs: { Outputs: { bits: [Output 0, Output 1, Output 2, Output 3, Output 4, Output 5, Output 6, Output 7, Output 8, Output 9, Output 10, Output 11, Output 12, Output 13, Output 14, Output 15] } }
  - id: ai-4
    ident: 0x301
    name: 4 analog inputs
    inputs: { Input 0: Integer16, Input 1: Integer16, Input 2: Integer16, Input 3: Integer16 }
  - id: ao-4
    ident: 0x302
    name: 4 analog outputs
    outputs: { Output 0: Integer16, Output 1: Integer16, Output 2: Integer16, Output 3: Integer16 }
  - id: float-in-4
    ident: 0x401
    name: 4 float inputs
    inputs: { Input 0: Float32, Input 1: Float32, Input 2: Float32, Input 3: Float32 }
  - id: float-out-4
    ident: 0x402
    name: 4 float outputs
    outputs: { Output 0: Float32, Output 1: Float32, Output 2: Float32, Output 3: Float32 }
  - { id: in-1, ident: 0x10001, name: 1 byte in, inputs: { Data: { length: 1 } } }
  - { id: in-2, ident: 0x10002, name: 2 bytes in, inputs: { Data: { length: 2 } } }
  - { id: in-4, ident: 0x10004, name: 4 bytes in, inputs: { Data: { length: 4 } } }
  - { id: in-8, ident: 0x10008, name: 8 bytes in, inputs: { Data: { length: 8 } } }
  - { id: in-16, ident: 0x10010, name: 16 bytes in, inputs: { Data: { length: 16 } } }
  - { id: in-32, ident: 0x10020, name: 32 bytes in, inputs: { Data: { length: 32 } } }
  - { id: in-64, ident: 0x10040, name: 64 bytes in, inputs: { Data: { length: 64 } } }
  - { id: in-128, ident: 0x10080, name: 128 bytes in, inputs: { Data: { length: 128 } } }
  - { id: in-256, ident: 0x10100, name: 256 bytes in, inputs: { Data: { length: 256 } } }
  - { id: out-1, ident: 0x20001, name: 1 byte out, outputs: { Data: { length: 1 } } }
  - { id: out-2, ident: 0x20002, name: 2 bytes out, outputs: { Data: { length: 2 } } }
  - { id: out-4, ident: 0x20004, name: 4 bytes out, outputs: { Data: { length: 4 } } }
  - { id: out-8, ident: 0x20008, name: 8 bytes out, outputs: { Data: { length: 8 } } }
  - { id: out-16, ident: 0x20010, name: 16 bytes out, outputs: { Data: { length: 16 } } }
  - { id: out-32, ident: 0x20020, name: 32 bytes out, outputs: { Data: { length: 32 } } }
  - { id: out-64, ident: 0x20040, name: 64 bytes out, outputs: { Data: { length: 64 } } }
  - { id: out-128, ident: 0x20080, name: 128 bytes out, outputs: { Data: { length: 128 } } }
  - { id: out-256, ident: 0x20100, name: 256 bytes out, outputs: { Data: { length: 256 } } }
  - { id: inout-1, ident: 0x30001, name: 1 byte in and out, inputs: { Data: { length: 1 } }, outputs: { Data: { length: 1 } } }
  - { id: inout-2, ident: 0x30002, name: 2 bytes in and out, inputs: { Data: { length: 2 } }, outputs: { Data: { length: 2 } } }
  - { id: inout-4, ident: 0x30004, name: 4 bytes in and out, inputs: { Data: { length: 4 } }, outputs: { Data: { length: 4 } } }
  - { id: inout-8, ident: 0x30008, name: 8 bytes in and out, inputs: { Data: { length: 8 } }, outputs: { Data: { length: 8 } } }
  - { id: inout-16, ident: 0x30010, name: 16 bytes in and out, inputs: { Data: { length: 16 } }, outputs: { Data: { length: 16 } } }
  - { id: inout-32, ident: 0x30020, name: 32 bytes in and out, inputs: { Data: { length: 32 } }, outputs: { Data: { length: 32 } } }
  - { id: inout-64, ident: 0x30040, name: 64 bytes in and out, inputs: { Data: { length: 64 } }, outputs: { Data: { length: 64 } } }
  - { id: inout-128, ident: 0x30080, name: 128 bytes in and out, inputs: { Data: { length: 128 } }, outputs: { Data: { length: 128 } } }
  - { id: inout-256, ident: 0x30100, name: 256 bytes in and out, inputs: { Data: { length: 256 } }, outputs: { Data: { length: 256 } } }
diagnoses:
  256: The application reports a fault
  257: The application has lost its data source
  258: The application needs maintenance
