/** What a column holds. A "count" is a whole number. */
export type ValueKind = "text" | "number" | "count" | "duration" | "date";

export interface ColumnSpec {
  readonly kind: ValueKind;
  readonly required?: boolean;
  /** The other headers that it goes by, separated by commas. Where a table has several, the earliest here wins. */
  readonly aliases: string;
  /**
   * Under another header it is read only given this: resources or materials that its cells name, a weight on costs, a step
   * with several modes, or the column that it belongs to.
   */
  readonly given?: "resources" | "materials" | "cost" | "modes" | "needs" | "uses";
  /** That holds under its own name too, which exports use for other things. */
  readonly isPlainWord?: boolean;
}

export interface TableSpec {
  readonly required?: boolean;
  /** The other names of its file or sheet. */
  readonly aliases: string;
  /** The columns that say what a row is about. A row that has none of them may be a total. */
  readonly identity?: readonly string[];
  /** The tables whose work it does, too. */
  readonly joins?: readonly ("orders" | "routings")[];
  /** Its other columns are kept, as labels. */
  readonly hasLabels?: boolean;
  /** It is about crews, tools, materials or overtime, and is looked for only among the sheets that the other tables leave. */
  readonly isSupply?: boolean;
  readonly columns: Readonly<Record<string, ColumnSpec>>;
}

const needs = (kind: ValueKind, aliases: string): ColumnSpec => ({ kind, aliases, required: true });
const may = (kind: ValueKind, aliases: string): ColumnSpec => ({ kind, aliases });

const MACHINE = `machine id, machine no, machine number, machine code, Maschine, Maschinen-Nr, Maschinennummer, ARBPL,
  Arbeitsplatz, Arbeitsplatznummer, work center, work centre, work ctr, workcenter_id, workstation, resource,
  Ressource, Anlage, Betriebsmittel`;
const MACHINE_NAME = "machine name, work center name, workstation name";
const PRODUCT = `product id, product code, product no, product number, Artikel, Artikel-Nr, Artikelnummer, Art-Nr, Produkt,
  PLNBEZ, MATNR, material, material number, material no, Materialnummer, Material-Nr, item to manufacture, production_item,
  item, item code, item no, item number, part, part no, part number, Teil, Teilenummer, Teile-Nr, Sachnummer, SKU, article,
  Erzeugnis, product_tmpl_id, product variant`;
const CALENDAR = `calendar id, Kalender, Schichtmodell, Schichtplan, Schichtkalender, shift model, shift pattern,
  shift calendar, working hours, working time, resource_calendar_id, resource's calendar, Arbeitszeit, Arbeitszeiten`;
const TIME_UNIT = "Zeiteinheit, VGE02, run unit, time UoM, unit of time, unit, Einheit, UoM, ZE";
const MINUTES = "minutes, duration, Zeit, Dauer, Minuten";

const WORK_ORDER = `order id, order no, order nr, order number, Auftrag, Auftrags-Nr, Auftragsnummer, Auftrag-Nr, Auftr-Nr, AUFNR,
  Fertigungsauftrag, FA, FA-Nr, production order, work order, manufacturing order, MO, job, job no, job number, WO, WO no,
  WO number, work order no, work order number, prod order, prod order no, shop order, job num, Betriebsauftrag, BA-Nr`;
const POSITION =
  "Pos, Pos-Nr, Positionsnummer, Auftragsposition, POSNR, KDPOS, line, line no, line number, order line, line item";
const ROUTING = `routing id, routing no, routing number, routing name, routing version, alternative routing, production version,
  group counter, Arbeitsplan, Arbeitsplanalternative, Planalternative, Fertigungsversion, Plangruppenzähler, PLNAL, VERID`;
const MACHINE_COUNT = `machines, number of machines, no of machines, machine count, parallel machines, Anzahl Maschinen,
  Maschinenanzahl, Anzahl Plätze, AZNOR`;
const DONE = `qty done, quantity done, done qty, good, good qty, qty good, good units, completed, complete, completed qty, qty completed,
  qty complete, completed quantity, quantity completed, finished, finished quantity, finished qty, produced, produced qty,
  qty produced, quantity produced, manufactured qty, confirmed yield, percent complete, Gutmenge, Gutstück, Istmenge,
  fertig, Fertigmenge, Menge fertig, erledigt, rückgemeldet, rückgemeldete Menge, gefertigt, LMNGA, IGMNG`;

const PERSON = `crew, team, employee, employee id, employee no, operator, worker, person, Ressource, Mitarbeiter, Personal,
  Personalnummer, Pers-Nr, PERNR, Werker, Bediener`;
const TOOL = `tool, tool id, tool no, tool number, fixture, jig, mould, mold, PRT, Werkzeug, Werkzeug-Nr, Werkzeugnummer,
  Vorrichtung, Fertigungshilfsmittel, FHM, FHMNR`;
const DESCRIPTION = "description, Bezeichnung, Beschreibung, Benennung, Kurztext";
const COUNT = "number, quantity, qty, headcount, Anzahl, Menge, Stückzahl";
const SPAN_COLUMNS = {
  from: needs("date", "start, Von, Beginn, from date, start date, Startdatum, Datum von, from time"),
  to: needs("date", "end, until, Bis, Ende, to date, end date, Enddatum, Datum bis, to time"),
};

const NEED_COLUMNS = {
  needs: {
    ...may(
      "text",
      `need, requires, required resources, secondary resources, skill, skills, required skill, qualification, crew, operator,
      labor, labour, staff, Bedarf, benötigt, Ressourcenbedarf, Personalbedarf, Qualifikation, QUALF, Personal, Bediener,
      Werker, Mitarbeiter`,
    ),
    given: "resources",
  },
  setup_needs: {
    ...may(
      "text",
      "setup need, setup crew, setup skill, setup by, setter, Rüstbedarf, Rüstpersonal, Einrichter, Rüster",
    ),
    given: "resources",
  },
  run_needs: { ...may("text", "run need, run crew, run skill, Laufpersonal, Bedienpersonal"), given: "resources" },
  tools: {
    ...may("text", `${TOOL}, tooling, fixtures, Werkzeuge, Vorrichtungen`),
    given: "resources",
    isPlainWord: true,
  },
  crew_size: {
    ...may(
      "number",
      "operators, number of operators, no of operators, workers, persons, Anzahl Mitarbeiter, Anzahl Personen, ANZMA, Bediengrad, Bedienfaktor",
    ),
    given: "needs",
    isPlainWord: true,
  },
} as const;

const MACHINE_COLUMNS = {
  machine: needs("text", `${MACHINE}, id, ${MACHINE_NAME}, name, code`),
  workshop: may(
    "text",
    `Werkstatt, department, Abteilung, Bereich, area, shop, machine group, Maschinengruppe, Arbeitsplatzgruppe,
        workstation type, plant floor, work center, work centre, group, Gruppe, Kostenstelle, cost center, KOSTL, tag, tags`,
  ),
  kind: may("text", "machine kind, Art, Maschinenart, type, machine type, Typ, Maschinentyp"),
  capacity: may("number", "Kapazität, Fassungsvermögen, max load"),
  calendar: may("text", `${CALENDAR}, shift, shifts, Schicht`),
  count: may("number", `${MACHINE_COUNT}, quantity, qty, Anzahl, units, job capacity`),
  efficiency: may("number", "time efficiency, time_efficiency, speed factor, Leistungsgrad, Zeitgrad, Effizienz"),
  ...NEED_COLUMNS,
};

const ROUTING_COLUMNS = {
  product: needs("text", `${PRODUCT}, bill of material, bill of materials, bom_id, BOM, Stückliste`),
  step: needs(
    "text",
    `step id, step no, Vorgang, Vorgangsnummer, Vorgangs-Nr, VORNR, Vrg, Arbeitsgang, Arbeitsgangnummer, AG, AG-Nr, AFO,
        Schritt, Arbeitsschritt, operation no, operation number, op no, operation, operation/activity, activity, op,
        operation name, name, sequence, sequence id, seq`,
  ),
  machine: needs("text", `${MACHINE}, ${MACHINE_NAME}, workstation type, workshop, Werkstatt`),
  time_per_unit: may(
    "duration",
    `time per piece, unit time, minutes per unit, Stückzeit, Zeit je Einheit, Zeit pro Stück, Zeit je Stück, te,
        Einzelzeit, VGW02, Maschinenzeit, machine time, Bearbeitungszeit, cycle time, Taktzeit, Zykluszeit, run time,
        processing time, operation time, time_in_mins, time_cycle_manual, manual duration, default duration, time_cycle,
        duration, time, Dauer, Zeit, Vorgabezeit, standard time`,
  ),
  per: may("number", "per units, BMSCH, Basismenge, base quantity, base qty, Bezugsmenge, je, pro, batch size"),
  time_per_lot: may(
    "duration",
    "lot time, time per batch, batch time, Loszeit, Zeit je Los, Zeit pro Los, Chargenzeit, Fixzeit",
  ),
  setup: may("duration", "setup time, Rüstzeit, Rüsten, tr, VGW01, time_start, changeover, Einrichten"),
  family: may("text", "setup family, setup group, Familie, Rüstfamilie, Rüstgruppe, RFGRP"),
  size: may("number", "unit size, Größe, Platzbedarf"),
  max_lots: may("count", "maximum lots, splits, max splits, Max Lose, maximale Lose, Splittungen, SPLIM"),
  inputs: may("text", "input, predecessors, predecessor, Vorgänger, Eingänge, blocked by"),
  sequence: may("number", "sequence id, seq, Reihenfolge, Folge"),
  transfer_lots: may("count", "Transportlose, Weitergabelose"),
  buffer: may(
    "count",
    "buffer size, buffer limit, buffer capacity, max buffer, Puffergröße, Pufferkapazität, Pufferplätze",
  ),
  divisible: may("text", "teilbar"),
  time_unit: may("text", TIME_UNIT),
  setup_unit: may("text", "Rüstzeiteinheit, VGE01"),
  fixed_time: may("text", ""),
  wait_after: may("duration", "wait, wait time, Liegezeit, Wartezeit, Nachliegezeit, Abkühlzeit"),
  lead_time: may("duration", "outside lead time, turnaround, Lieferzeit, Planlieferzeit"),
  outside: may(
    "text",
    "external, subcontract, subcontracted, is subcontracted, outsourced, fremd, extern, Fremdbearbeitung, Fremdvergabe",
  ),
  pausable: may("text", "interruptible, can pause, may pause, unterbrechbar"),
  yield: may("number", "yield rate, Ausbeute, Gutanteil"),
  order: may("text", WORK_ORDER),
  position: may("text", POSITION),
  mode: {
    ...may("text", "mode name, operating mode, Modus, Betriebsart, Fahrweise"),
    given: "modes",
    isPlainWord: true,
  },
  ...NEED_COLUMNS,
  uses: {
    ...may(
      "text",
      `use, consumes, raw material, component, components, materials, material, Verbrauch, Materialverbrauch, Materialbedarf,
      Materialeinsatz, Rohmaterial, Rohstoff, Einsatzmaterial, Komponente, Komponenten, IDNRK`,
    ),
    given: "materials",
  },
  use_per_unit: {
    ...may(
      "number",
      "qty per, quantity per, qty per unit, quantity per unit, usage, Einsatzmenge, Menge je Stück, Menge pro Stück, Verbrauch je Stück",
    ),
    given: "uses",
  },
  cost_per_unit: {
    ...may(
      "number",
      `cost per piece, unit cost, piece cost, outside price, subcontract price, purchase price, Stückkosten, Kosten je Stück,
      Kosten pro Stück, Kosten je Einheit, Fremdpreis, Einkaufspreis`,
    ),
    given: "cost",
  },
  cost_per_lot: {
    ...may(
      "number",
      "cost per batch, lot cost, lot charge, fixed cost, Loskosten, Kosten je Los, Kosten pro Los, Pauschale",
    ),
    given: "cost",
  },
  routing: may("text", ROUTING),
} as const;

const ORDER_COLUMNS = {
  order: needs(
    "text",
    `${WORK_ORDER},
        reference, Referenz, id, name, Nr, number, sales order, Kundenauftrag`,
  ),
  product: needs("text", PRODUCT),
  quantity: needs(
    "count",
    `qty, order quantity, order qty, Menge, Auftragsmenge, GAMNG, PSMNG, Gesamtmenge, Sollmenge, Stückzahl, Anzahl,
        total order quantity, target quantity, target qty, quantity to produce, product_qty, qty to manufacture,
        zu produzierende Menge, Stück, pieces, pcs, units`,
  ),
  release: may(
    "date",
    `release date, Freigabe, Freigabedatum, Freigabetermin, earliest start, frühester Start, GSTRP,
        Eckstart, Eckstarttermin, basic start date, bas. start date, Starttermin, Startdatum, start date,
        planned start date, planned start, date_planned_start, date_start, scheduled date, start, Beginn, FTRMI, release time`,
  ),
  due: may(
    "date",
    `due date, Liefertermin, Lieferdatum, Lief-Termin, Termin, fällig, fällig am, Fälligkeit, Fälligkeitsdatum, GLTRP,
        Eckende, Eckendtermin, basic finish date, basic fin. date, Endtermin, Wunschtermin, delivery date,
        expected delivery date, required date, promised date, deadline, date_deadline, Frist, finish date, end date,
        planned end date, due on, due by, ship date, need date, requested date, promise date, Kundentermin,
        Versandtermin, Fertigstellungstermin, due time`,
  ),
  due_time: may("text", ""),
  position: may("text", `${POSITION}, item`),
  weight: may("number", "order weight, Gewichtung, importance"),
  revenue: {
    ...may("number", "revenues, order value, sales value, net value, Erlös, Umsatz, Auftragswert, Nettowert, NETWR"),
    given: "cost",
  } as const,
  deadline: may("date", "hard deadline, spätester Termin"),
  status: may("text", "state, order status, system status, Systemstatus, Auftragsstatus"),
  after: may(
    "text",
    "after order, after orders, waits for, depends on, predecessor, predecessors, nach Auftrag, Vorgänger, Vorgängerauftrag",
  ),
  step: may(
    "text",
    "current step, current operation, current op, at step, operation, op, aktueller Vorgang, aktueller Arbeitsgang, Vorgang, Arbeitsgang",
  ),
  done: may("count", DONE),
  routing: may("text", ROUTING),
};

/** A list of operations has the columns of all three, under names that leave no doubt which of them is meant. */
const OPERATION_COLUMNS = {
  ...ORDER_COLUMNS,
  ...ROUTING_COLUMNS,
  order: ORDER_COLUMNS.order,
  product: may("text", PRODUCT),
  step: needs(
    "text",
    `step id, step no, Vorgangsnummer, Vorgangs-Nr, VORNR, Vrg, Arbeitsgangnummer, AG-Nr, AG, AFO, operation no, operation number,
    op no, op nr, op seq, opr seq, oper, op, ${ROUTING_COLUMNS.step.aliases}, Pos, position`,
  ),
  machine: needs(
    "text",
    `${ROUTING_COLUMNS.machine.aliases}, WC, work center no, work centre no, resource group, Maschinengruppe`,
  ),
  total_time: may(
    "duration",
    `total hours, Gesamtzeit, Auftragszeit, expected duration, duration_expected, planned hours, estimated hours, est hours,
    Sollstunden, Planstunden`,
  ),
  open: may(
    "count",
    "open qty, open quantity, qty open, remaining qty, remaining quantity, qty remaining, Restmenge, offene Menge",
  ),
  status: may("text", "operation status, op status, Vorgangsstatus, state, system status, Systemstatus"),
  step_name: may(
    "text",
    "operation name, operation description, op description, operation, Vorgangstext, Kurztext Vorgang, Arbeitsgang, description, Kurztext, Bezeichnung",
  ),
  order_status: may("text", "work order status, WO status, job status, Auftragsstatus"),
  workshop: may("text", "Werkstatt, department, Abteilung, work center, work centre, Arbeitsplatz"),
  kind: may("text", "machine kind, Maschinenart"),
  capacity: may("number", "max load, Fassungsvermögen"),
  calendar: may("text", "Kalender, Schichtmodell, shift model, shift pattern"),
  count: may("number", MACHINE_COUNT),
  efficiency: MACHINE_COLUMNS.efficiency,
};

/** The tables, their columns, and what spreadsheets in German, SAP, Odoo and ERPNext call them. */
export const TABLES = {
  machines: {
    required: true,
    aliases: `machine, Maschinen, Arbeitsplätze, Ressourcen, resources, work centers, work center, work centres,
      workstations, workstation, mrp.workcenter, CRHD`,
    identity: ["machine"],
    columns: MACHINE_COLUMNS,
  },
  routings: {
    required: true,
    aliases: `routing, Arbeitspläne, Arbeitsplan, Arbeitsgänge, Vorgänge, operations, steps, BOM operations, BOM operation,
      BOM, bill of material, bills of materials, work center usage, mrp.routing.workcenter, PLPO`,
    identity: ["step", "machine"],
    columns: ROUTING_COLUMNS,
  },
  orders: {
    required: true,
    aliases: `order, Aufträge, Fertigungsaufträge, Kundenaufträge, production orders, production order, work orders,
      work order, manufacturing orders, manufacturing order, jobs, mrp.production, AFKO, COOIS`,
    identity: ["order"],
    hasLabels: true,
    columns: ORDER_COLUMNS,
  },
  // Known by its columns, since such a list goes by any name.
  operations: {
    aliases: "",
    identity: ["order", "step", "machine"],
    joins: ["routings", "orders"],
    hasLabels: true,
    columns: OPERATION_COLUMNS,
  },
  progress: {
    aliases: "work in progress, WIP, Fortschritt, Arbeitsfortschritt, Bearbeitungsstand",
    identity: ["order", "step"],
    columns: {
      order: ORDER_COLUMNS.order,
      step: ROUTING_COLUMNS.step,
      good: needs("count", `done, ${DONE}, quantity, qty, Menge`),
      machine: may("text", "on machine, running on, machine id, machine no, Maschine"),
      remaining: may("duration", "remaining time, time left, time remaining, Restzeit, Restlaufzeit, Restdauer"),
      time_unit: may("text", "Zeiteinheit"),
      position: may("text", POSITION),
    },
  },
  shifts: {
    aliases:
      "shift, Schichten, Schichtplan, calendars, calendar, Kalender, working hours, working times, Arbeitszeiten",
    columns: {
      calendar: needs("text", `${CALENDAR}, calendar_id, name, id, shift, Schicht`),
      days: needs("text", "day, weekdays, weekday, day of week, Tage, Tag, Wochentage, Wochentag"),
      from: needs("text", "start, start time, begin, work from, hour_from, Von, Beginn, Schichtbeginn, BEGZT"),
      to: needs("text", "end, end time, until, work to, hour_to, Bis, Ende, Schichtende, ENDZT"),
      date: may("date", "Datum, on"),
      valid_from: may("date", "from date, start date, first day, date_from, starting date, gültig ab, gültig von"),
      valid_to: may("date", "valid until, to date, end date, last day, date_to, gültig bis"),
    },
  },
  holidays: {
    aliases: "holiday, holiday list, Feiertage, Betriebsferien",
    columns: {
      date: needs("date", "holiday date, from, Datum, Von, day, Tag"),
      to: may("date", "until, Bis"),
      calendar: may("text", CALENDAR),
    },
  },
  maintenance: {
    aliases: "Wartung, Wartungen, Instandhaltung",
    columns: {
      machine: needs("text", MACHINE),
      ...SPAN_COLUMNS,
      pauses: may("text", "pause, pauses work, only pauses, pausiert, unterbricht"),
    },
  },
  changeovers: {
    aliases: "changeover, setups, setup matrix, Rüstmatrix, Umrüstzeiten, Rüstzeiten, Umrüstungen",
    columns: {
      machine: needs("text", `${MACHINE}, workshop, Werkstatt`),
      from: needs("text", "from family, Von, Von Familie"),
      to: needs("text", "to family, Nach, Nach Familie, Auf, Zu, Bis"),
      time: needs("duration", `changeover time, setup time, setup, Rüstzeit, Umrüstzeit, ${MINUTES}`),
      time_unit: may("text", TIME_UNIT),
      cost: may("number", "costs, changeover cost, setup cost, Kosten, Rüstkosten"),
    },
  },
  routes: {
    aliases: "route, transport, transports, transport times, Wege, Routen, Transportzeiten, Transportwege",
    columns: {
      from: needs("text", "source, origin, Von"),
      to: needs("text", "target, destination, Nach, Zu, Bis"),
      time: needs("duration", `transport time, transit time, Transportzeit, Wegezeit, transport, ${MINUTES}`),
      time_unit: may("text", TIME_UNIT),
    },
  },
  resources: {
    aliases: `resource, crews, crew, people, staff, employees, operators, workers, labor, labour, hr.employee, Ressourcen,
      Personal, Mitarbeiter, Werker, Bediener`,
    identity: ["resource"],
    isSupply: true,
    columns: {
      resource: needs(
        "text",
        `resource id, ${PERSON}, ${TOOL}, id, code, Nr, name, resource name, employee name, ${DESCRIPTION}`,
      ),
      kind: may("text", "type, resource type, resource_type, Art, Typ, Ressourcenart, Ressourcentyp"),
      count: may("number", `${COUNT}, people, persons, Personen, Anzahl Mitarbeiter, Kopfzahl`),
      skills: may(
        "text",
        "skill, qualifications, qualification, Qualifikationen, Qualifikation, QUALF, Fähigkeiten, Kompetenzen",
      ),
      calendar: may("text", `${CALENDAR}, shift, shifts, Schicht`),
      name: may("text", `resource name, employee name, ${DESCRIPTION}`),
    },
  },
  tools: {
    aliases: "tool, tooling, fixtures, jigs, moulds, molds, PRT, Werkzeuge, Vorrichtungen, Fertigungshilfsmittel, FHM",
    identity: ["resource"],
    isSupply: true,
    columns: {
      resource: needs("text", `${TOOL}, Ressource, id, code, Nr, name, ${DESCRIPTION}`),
      count: may("number", `${COUNT}, Bestand`),
      name: may("text", DESCRIPTION),
    },
  },
  absences: {
    aliases:
      "absence, leave, leaves, time off, vacation, hr.leave, Abwesenheiten, Abwesenheit, Fehlzeiten, Urlaub, Urlaubsplan",
    isSupply: true,
    columns: {
      resource: needs("text", `resource id, ${PERSON}, ${TOOL}, who, id, name, employee name`),
      from: needs("date", `${SPAN_COLUMNS.from.aliases}, date from, first day, BEGDA`),
      to: needs("date", `${SPAN_COLUMNS.to.aliases}, date to, last day, ENDDA`),
      count: may("number", "headcount, people, persons, Anzahl, Personen, Anzahl Mitarbeiter"),
    },
  },
  overtime: {
    aliases: "extra shifts, extra hours, Überstunden, Mehrarbeit, Sonderschichten, Zusatzschichten",
    isSupply: true,
    columns: {
      for: needs("text", `who, für, wer, machine, workshop, Werkstatt, ${MACHINE}, ${PERSON}`),
      ...SPAN_COLUMNS,
      date: may("date", "day, on, Datum, Tag"),
      cost: may("number", "costs, price, Kosten, Preis"),
      agreed: may("text", "approved, confirmed, vereinbart, genehmigt"),
      id: may("text", "name, offer, Bezeichnung"),
    },
  },
  materials: {
    aliases: `material, raw materials, stock, inventory, stock.quant, Materialien, Rohmaterial, Rohstoffe, Bestand, Bestände,
      Lager, Lagerbestand, Materialbestand, MARD`,
    identity: ["material"],
    isSupply: true,
    columns: {
      material: needs(
        "text",
        `material id, raw material, component, Rohmaterial, Rohstoff, Komponente, ${PRODUCT}, product, id, code, name`,
      ),
      quantity: may(
        "number",
        "qty, amount, receipt, receipt qty, on order, ordered, ordered qty, incoming, Menge, Zugang, Zugangsmenge, Bestellmenge, Liefermenge",
      ),
      date: may(
        "date",
        `at, receipt date, delivery date, arrival, arrives, expected, expected date, expected arrival, ETA, available from, due,
        due date, Datum, Termin, Liefertermin, Lieferdatum, Zugangsdatum, Wareneingang, verfügbar ab, EINDT`,
      ),
      stock: may(
        "number",
        `in stock, on hand, qty on hand, quantity on hand, on hand quantity, actual qty, available, unrestricted, Bestand,
        Lagerbestand, Istbestand, verfügbar, frei verwendbar, LABST`,
      ),
      unit: may("text", "UoM, unit of measure, stock UoM, Einheit, Mengeneinheit, ME, MEINS"),
      name: may("text", `material description, item name, ${DESCRIPTION}, Materialkurztext, MAKTX`),
    },
  },
  // No part of a scenario, and read by itself.
  bookings: {
    aliases: `booking, confirmations, time tickets, labor tickets, job cards, time logs, event log, log, Buchungen,
      Rückmeldungen, BDE, Betriebsdaten, AFRU`,
    identity: ["order", "step", "machine"],
    columns: {
      order: needs("text", `${WORK_ORDER}, case id, case, case:concept:name`),
      step: needs("text", `op seq, opr seq, oper, concept:name, ${ROUTING_COLUMNS.step.aliases}, task, Tätigkeit`),
      machine: needs("text", `${MACHINE}, ${MACHINE_NAME}, WC, resource id, org:resource, equipment`),
      start: needs(
        "date",
        `start date, Startdatum, ISDD, start timestamp, started, started at, actual start, begin, Beginn, Ist-Start, Istbeginn,
        start time, from time, from, Von, clock in, date_start, Startzeit, Anfang`,
      ),
      end: may(
        "date",
        `end date, Enddatum, IEDD, end timestamp, complete timestamp, ended, ended at, actual end, actual finish, finish,
        finish date, finished at, completed at, Ende, Ist-Ende, end time, finish time, complete time, stop, stop time, to time,
        to, Bis, clock out, date_end, Endzeit, complete, completed, finished`,
      ),
      good: may("count", `${DONE}, yield, yield qty, qty ok, ok, qty, pieces, pcs, Menge, Stück, Stückzahl`),
      scrap: may(
        "count",
        `scrap qty, qty scrap, scrap quantity, scrapped, qty scrapped, rejected, rejects, qty rejected, rejected qty,
        rejected quantity, quantity rejected, defects, nok, Ausschuss, Ausschussmenge, XMNGA`,
      ),
      kind: may(
        "text",
        `booking type, report type, record type, time type, activity type, labor type, labour type, transaction type,
        Buchungsart, Satzart, Zeitart, Rückmeldeart, type, Art, Typ`,
      ),
      product: may(
        "text",
        `${PRODUCT}, product name, part name, item name, part description, part desc, item description, item desc,
        product description, Artikelbezeichnung, Materialkurztext`,
      ),
      quantity: may(
        "count",
        `order quantity, order qty, work order quantity, work order qty, WO qty, job qty, job quantity, qty ordered,
        planned qty, target qty, target quantity, Auftragsmenge, Sollmenge, GAMNG`,
      ),
      date: may("date", "work date, booking date, posting date, day, Datum, Buchungsdatum, Tag, BUDAT"),
      duration: may("duration", "hours, minutes, actual time, actual hours, booked hours, Dauer, Istzeit, Stunden"),
    },
  },
  settings: {
    aliases: "Einstellungen",
    columns: { setting: needs("text", "key, name, Einstellung"), value: needs("text", "Wert") },
  },
} as const satisfies Record<string, TableSpec>;

/** The sheet of the template that explains the others. */
export const HELP_SHEET = "Help";

export type TableName = keyof typeof TABLES;
export type ColumnName<Name extends TableName> = keyof (typeof TABLES)[Name]["columns"] & string;
export const ALL_TABLES = Object.keys(TABLES) as TableName[];
/** Those that make up a scenario. */
export const TABLE_NAMES: TableName[] = ALL_TABLES.filter((name) => name !== "bookings");

export function specOf(table: TableName): TableSpec {
  return TABLES[table];
}

/** The name itself, then its aliases. */
export function namesOf(name: string, { aliases }: { aliases: string }): string[] {
  return [name, ...aliases.split(",").map((alias) => alias.trim())].filter(Boolean);
}
