# Changes for `shoptwin whatif`: the demo plant loses a lathe for a day.
name: Lathe 1 is down for a day
from: 2027-03-15T08:00
until: 2027-03-16T06:00 # The plant creates orders without end; the runs stop taking them here.
events:
  - type: machine.failed
    data: { machine: LATHE-1, expectedRepair: 1440 }
