# yaml-language-server: $schema=../docs/scenario.schema.json
# A maker of gearboxes and pump parts. Machining runs around the clock; assembly, painting and packing work two shifts.
format: shoptwin/scenario@1
id: gearbox-works
name: Gearbox Works
clock: { unit: minute, origin: "2027-03-15T06:00", timeZone: Europe/Berlin }

calendars:
  - id: two-shift
    shifts:
      - { days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "22:00" }

resources:
  - { id: setter, name: Lathe setter } # One in every shift. The lathes run unattended.
  - { id: drill-jig, name: Flange drill jig, kind: tool }

materials:
  - { id: casting, name: Housing casting, receipts: [{ at: "2027-03-16T08:00", quantity: 2 }] }

workshops:
  - id: sawing
    name: Sawing
    machines:
      - { id: SAW-1, name: Band saw }
  - id: turning
    name: Turning
    machines:
      - id: LATHE-1
        name: CNC lathe 1
        needs: &setter [{ resource: setter, during: setup }]
        changeovers: &chip-change # Cast iron dust and steel chips must not mix.
          - { from: steel, to: steel, time: 10 }
          - { from: cast-iron, to: steel, time: 50 }
          - { from: cast-iron, to: stainless, time: 60 }
          - { from: steel, to: stainless, time: 40 }
      - { id: LATHE-2, name: CNC lathe 2, needs: *setter, changeovers: *chip-change }
      - id: LATHE-3
        name: Turn-mill centre
        needs: *setter
        changeovers: *chip-change
        failures: { mtbf: 4000, mttr: 90 }
  - id: milling
    name: Milling
    machines:
      - id: MILL-1
        name: 5-axis centre
        blocked: [{ from: "2027-03-17T06:00", to: "2027-03-17T10:00" }]
      - { id: MILL-2, name: Horizontal centre }
  - id: gear-cutting
    name: Gear cutting
    machines:
      - { id: HOB-1, name: Gear hobber 1 }
      - { id: HOB-2, name: Gear hobber 2 }
  - id: heat-treatment
    name: Heat treatment
    machines:
      - { id: FURNACE-1, name: Carburising furnace, kind: batch, capacity: 400 }
      - { id: FURNACE-2, name: Chamber furnace, kind: batch, capacity: 250 }
  - id: grinding
    name: Grinding
    machines:
      - { id: GRIND-1, name: Cylindrical grinder }
      - { id: GRIND-2, name: Profile grinder, failures: { mtbf: 5000, mttr: 120 } }
  - id: finishing
    name: Washing and painting
    machines:
      - { id: WASH-1, name: Parts washer, kind: shared, capacity: 300 }
      - id: PAINT-1
        name: Paint booth
        calendar: two-shift
        changeovers:
          - { from: grey, to: blue, time: 15 }
          - { from: blue, to: grey, time: 45 }
  - id: assembly
    name: Assembly and dispatch
    machines:
      - { id: BENCH-1, name: Assembly bench 1, calendar: two-shift }
      - { id: BENCH-2, name: Assembly bench 2, calendar: two-shift }
      - { id: PACK-1, name: Test and packing, calendar: two-shift }

transport:
  defaultTime: 8
  routes:
    - { from: gear-cutting, to: heat-treatment, time: 15 } # The furnaces stand in the next hall.
    - { from: turning, to: heat-treatment, time: 15 }
    - { from: heat-treatment, to: grinding, time: 15 }

products:
  - id: GB-200
    name: Helical gearbox
    steps:
      - { id: saw-gear, machines: { sawing: { timePerUnit: 1.2, setup: 10 } } }
      - id: turn-gear
        inputs: [{ step: saw-gear }]
        machines: { turning: { timePerUnit: 4, setup: 30 }, LATHE-3: { timePerUnit: 3.2, setup: 35 } }
        family: steel
        lots: { max: 2, minQuantity: 10 }
      - id: hob-gear
        inputs: [{ step: turn-gear }]
        machines: { HOB-1: { timePerUnit: 5.5, setup: 40 }, HOB-2: { timePerUnit: 6.5, setup: 30 } }
        lots: { max: 2, minQuantity: 10 }
      - id: carburise
        inputs: [{ step: hob-gear }]
        machines: { heat-treatment: { timePerLot: 240, maxTime: 270 } }
        size: 3
        conditions: { temperature: [900, 940] }
      - id: grind-gear
        inputs: [{ step: carburise }]
        machines: { GRIND-2: { timePerUnit: 4, setup: 25 }, GRIND-1: { timePerUnit: 6, setup: 35 } }
      - id: mill-housing
        machines: { MILL-1: { timePerUnit: 12, setup: 35 }, MILL-2: { timePerUnit: 14, setup: 30 } }
        family: cast-iron
        lots: { max: 2, minQuantity: 5 }
      - { id: wash-housing, inputs: [{ step: mill-housing }], machines: { WASH-1: { timePerLot: 35 } }, size: 8 }
      - id: assemble
        inputs: [{ step: grind-gear, ratio: 2 }, { step: wash-housing }]
        machines: { BENCH-1: { timePerUnit: 14, setup: 20 }, BENCH-2: { timePerUnit: 14, setup: 20 } }
        lots: { max: 2, minQuantity: 5 }
      - { id: paint, inputs: [{ step: assemble }], machines: { PAINT-1: { timePerUnit: 4, setup: 20 } }, family: blue }
      - { id: test-and-pack, inputs: [{ step: paint }], machines: { PACK-1: { timePerUnit: 4, setup: 10 } } }
  - id: DS-40
    name: Drive shaft
    steps:
      - { id: saw, machines: { sawing: { timePerUnit: 1.5, setup: 10 } } }
      - id: turn
        inputs: [{ step: saw }]
        machines: { turning: { timePerUnit: 6, setup: 30 } }
        family: steel
        lots: { max: 2, minQuantity: 10 }
      - { id: cut-splines, inputs: [{ step: turn }], machines: { gear-cutting: { timePerUnit: 3.5, setup: 30 } } }
      - id: harden
        inputs: [{ step: cut-splines }]
        machines: { heat-treatment: { timePerLot: 210, maxTime: 250 } }
        size: 3
        conditions: { temperature: [850, 910] }
      - id: grind
        inputs: [{ step: harden }]
        machines: { GRIND-1: { timePerUnit: 4.5, setup: 20 }, GRIND-2: { timePerUnit: 5.5, setup: 30 } }
      - { id: pack, inputs: [{ step: grind }], machines: { PACK-1: { timePerUnit: 0.8, setup: 10 } } }
  - id: PI-150
    name: Pump impeller
    steps:
      - { id: saw, machines: { sawing: { timePerUnit: 3, setup: 15 } } }
      - id: turn
        inputs: [{ step: saw }]
        machines: { LATHE-2: { timePerUnit: 9, setup: 35 }, LATHE-3: { timePerUnit: 7, setup: 35 } }
        family: stainless
      - id: mill-vanes # Parts move on in up to three transfers while the lathe still runs.
        inputs: [{ step: turn, transferLots: 3 }]
        machines: { MILL-1: { timePerUnit: 12, setup: 40 } }
        family: stainless
      - { id: wash, inputs: [{ step: mill-vanes }], machines: { WASH-1: { timePerLot: 25 } }, size: 4 }
      - {
          id: balance,
          inputs: [{ step: wash }],
          machines: { BENCH-1: { timePerUnit: 6, setup: 15 }, BENCH-2: { timePerUnit: 6, setup: 15 } },
        }
      - { id: pack, inputs: [{ step: balance }], machines: { PACK-1: { timePerUnit: 1.5, setup: 10 } } }
  - id: BF-90
    name: Bearing flange
    steps:
      - id: turn
        machines: { turning: { timePerUnit: 5, setup: 25 } }
        family: cast-iron
        lots: { max: 2, minQuantity: 10 }
      - id: drill
        inputs: [{ step: turn }]
        machines: { milling: { timePerUnit: 3, setup: 20 } }
        family: cast-iron
        needs: [{ resource: drill-jig }]
      - { id: wash, inputs: [{ step: drill }], machines: { WASH-1: { timePerLot: 25 } }, size: 3 }
      - { id: paint, inputs: [{ step: wash }], machines: { PAINT-1: { timePerUnit: 1.5, setup: 20 } }, family: grey }
      - { id: pack, inputs: [{ step: paint }], machines: { PACK-1: { timePerUnit: 0.6, setup: 10 } } }

orders:
  - { id: SO-4101, product: GB-200, quantity: 16, due: 2027-03-16, weight: 2 }
  - { id: SO-4102, product: DS-40, quantity: 50, due: 2027-03-16 }
  - { id: SO-4103, product: PI-150, quantity: 14, due: 2027-03-16 }
  - { id: SO-4104, product: BF-90, quantity: 60, due: 2027-03-17 }
  - { id: SO-4105, product: GB-200, quantity: 24, due: 2027-03-17 }
  - { id: SO-4106, product: DS-40, quantity: 36, due: 2027-03-17, weight: 3 }
  - { id: SO-4107, product: GB-200, quantity: 12, due: 2027-03-18 }
  - { id: SO-4108, product: PI-150, quantity: 20, due: 2027-03-18 }
  - { id: SO-4109, product: DS-40, quantity: 60, due: 2027-03-18 }
  - { id: SO-4110, product: GB-200, quantity: 20, due: 2027-03-19 }
  - id: SO-4111 # A spare part, whose castings are still at the foundry.
    product: Spare housing
    quantity: 2
    due: 2027-03-17
    steps:
      - { id: mill, machines: { milling: { timePerUnit: 25, setup: 40 } }, uses: [{ material: casting, perUnit: 1 }] }
      - { id: pack, inputs: [{ step: mill }], machines: { PACK-1: { timePerUnit: 4, setup: 10 } } }

objective: { tardiness: 1, flowTime: 0.05 }

# Lots that begin within 40 minutes stay as they are planned.
rolling: { frozen: 40 }

simulation:
  runTimeCv: 0.08
  demand:
    meanInterarrival: 120
    products:
      - { product: GB-200, share: 3, quantity: [8, 24], leadTime: 3600 }
      - { product: DS-40, share: 3, quantity: [20, 60], leadTime: 2880 }
      - { product: PI-150, share: 2, quantity: [8, 20], leadTime: 2400 }
      - { product: BF-90, share: 2, quantity: [25, 70], leadTime: 2400 }
