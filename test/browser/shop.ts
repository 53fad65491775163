/** Small enough to plan at once, with a choice of lathes, an oven, shifts and transport. It opens on Monday at 06:00. */
export const SHOP = {
  format: "shoptwin/scenario@1",
  id: "shop",
  name: "Shaft shop",
  clock: { origin: "2027-03-15T06:00", timeZone: "Europe/Berlin" },
  calendars: [{ id: "days", shifts: [{ days: ["mon", "tue", "wed", "thu", "fri"], from: "06:00", to: "22:00" }] }],
  workshops: [
    { id: "sawing", machines: [{ id: "SAW" }] },
    { id: "turning", machines: [{ id: "LATHE-1" }, { id: "LATHE-2", calendar: "days" }] },
    { id: "hardening", machines: [{ id: "OVEN", kind: "batch", capacity: 40 }] },
  ],
  transport: { defaultTime: 30 },
  products: [
    {
      id: "shaft",
      steps: [
        { id: "saw", machines: { SAW: { timePerUnit: 4, setup: 10 } } },
        { id: "turn", inputs: [{ step: "saw" }], machines: { turning: { timePerUnit: 9, setup: 15 } } },
        { id: "harden", inputs: [{ step: "turn" }], machines: { OVEN: { timePerLot: 60 } } },
      ],
    },
  ],
  orders: [
    { id: "A", product: "shaft", quantity: 10, due: "2027-03-15T08:00", weight: 5 },
    { id: "B", product: "shaft", quantity: 12, due: "2027-03-15T16:00" },
    { id: "C", product: "shaft", quantity: 14, due: "2027-03-16" },
  ],
  objective: { tardiness: 1, flowTime: 0.05 },
  rolling: { frozen: 20, interval: 240 },
};

const [saw, turn, harden] = SHOP.products[0].steps;

/** The same with one setter, one chuck, two ways to turn, and steel for all but the last order until Tuesday. */
export const STAFFED_SHOP = {
  ...SHOP,
  resources: [
    { id: "anna", name: "Anna", skills: ["setter"], calendar: "days" },
    { id: "chuck", kind: "tool" },
  ],
  materials: [{ id: "steel", name: "Steel", stock: 22, receipts: [{ at: "2027-03-16T08:00", quantity: 50 }] }],
  products: [
    {
      id: "shaft",
      steps: [
        { ...saw, uses: [{ material: "steel", perUnit: 1 }] },
        {
          ...turn,
          needs: [{ resource: "setter", during: "setup" }, { resource: "chuck" }],
          machines: {
            turning: [
              {
                name: "fast",
                timePerUnit: 6,
                setup: 15,
                costPerUnit: 2,
                needs: [{ resource: "setter", during: "run" }],
              },
              { name: "gentle", timePerUnit: 9, setup: 15 },
            ],
          },
        },
        harden,
      ],
    },
  ],
};
