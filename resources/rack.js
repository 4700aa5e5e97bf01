// The part of a device's dialog that chooses its GSDML, access point, modules, submodules and parameters.
import { latestOnly, readBundledGsdml, readRack, uploadGsdml } from "./api.js";
import { button, choicesOf, element, fill, list, subslotText } from "./dom.js";

/** @import { Choice, Control, Dialog, ListedModule, ListedSlot, ListedSubmodule, ListedSubslot } from "./types.js" */
/** @import { ModuleChoice, Rack, Slots, SubmoduleChoice } from "./types.js" */

/** @type {Choice[]} */
const OFF_AND_ON = [
  [0, "off"],
  [1, "on"],
];

/** @type {(given: ModuleChoice | string | undefined) => ModuleChoice} */
const asModule = (given) => (typeof given === "object" ? given : { module: given });

/** @type {(given: SubmoduleChoice | string | null | undefined) => SubmoduleChoice} */
const asSubmodule = (given) => (typeof given === "string" ? { submodule: given } : { ...given });

/** @type {(module: ListedModule, slot: number) => boolean} */
const fits = ({ allowed }, slot) => allowed.some(([first, last]) => slot >= first && slot <= last);

export class RackEditor {
  #dialog;
  #slots;
  /** @type {Rack & { edited?: boolean }} */
  #rack = { accessPoints: [], dap: "", modules: [], slots: [] };
  /** @type {Set<number>} */
  #opened = new Set();
  #latest = latestOnly();

  /**
   * @param {Dialog} dialog
   * @param {Slots | undefined} slots
   */
  constructor(dialog, slots) {
    this.#dialog = dialog;
    this.#slots = structuredClone(slots ?? {});
    const { field, part, optionalPart } = dialog;
    field("gsdml").onchange = () => this.#load(true);
    part("dap").onchange = () => {
      field("dap").value = part("dap").value;
      this.#load();
    };
    part("upload").onclick = () => part("file").click();
    part("file").onchange = () => this.#upload(part("file")).catch(({ message }) => dialog.complain(message));
    optionalPart("download")?.addEventListener("click", () =>
      download().catch(({ message }) => dialog.complain(message)),
    );
    this.#load();
  }

  /** In the form of a plant file's `slots`. */
  get slots() {
    return this.#slots;
  }

  /** @param {Control} input */
  async #upload(input) {
    const file = input.files?.[0];
    input.value = "";
    if (!file) return;
    const { paths } = await uploadGsdml(file);
    /** @param {string} path */
    const choose = (path) => {
      this.#dialog.field("gsdml").value = path;
      this.#load(true);
    };
    /** @type {Choice[]} */
    const members = paths.map((path) => [path, path.split(/[\\/]/).at(-1) ?? path]);
    const offer = paths.length > 1 ? [list([["", "Choose one of the archive's files"], ...members], "", choose)] : [];
    this.#dialog.part("members").replaceChildren(...offer);
    if (paths.length === 1 && paths[0]) choose(paths[0]);
  }

  #load(otherFile = false) {
    const { field, part, optionalPart, complain } = this.#dialog;
    const question = { gsdml: field("gsdml").value, dap: field("dap").value, slots: this.#slots };
    const answer = readRack(question).catch((error) => {
      if (otherFile) return readRack({ ...question, dap: "" });
      throw error;
    });
    optionalPart("download")?.toggleAttribute("disabled", question.gsdml !== "");
    this.#latest(
      answer,
      (rack) => {
        this.#rack = rack;
        field("dap").value = rack.dap;
        complain();
        fill(part("dap"), choicesOf(rack.accessPoints), rack.dap);
        this.#draw();
      },
      ({ message }) => {
        complain(message);
        fill(part("dap"), [], question.dap);
        part("slots").replaceChildren();
      },
    );
  }

  /**
   * Once a module is chosen the defaults give way, so those on show become choices first.
   * @param {() => unknown} edit
   */
  #change(edit) {
    for (const { slot, fixed, module } of this.#rack.slots)
      if (module && !fixed && !this.#rack.edited) this.#choice(slot).module ??= module.id;
    // Until the answer comes, it still lists a module that this edit removes.
    this.#rack.edited = true;
    edit();
    this.#load();
  }

  /** @param {number} slot */
  #choice(slot) {
    return (this.#slots[slot] = asModule(this.#slots[slot]));
  }

  #draw() {
    const { slots, modules } = this.#rack;
    const box = this.#dialog.part("slots");
    const controls = () =>
      [...box.querySelectorAll("input, select, button, summary")].filter((one) => one instanceof HTMLElement);
    const focused = controls().findIndex((one) => one === document.activeElement);
    /** @param {number} slot */
    const isFree = (slot) => !slots.some((one) => one.slot === slot);
    const last = Math.max(-1, ...slots.filter(({ fixed }) => !fixed).map(({ slot }) => slot));
    const free = Array.from({ length: 1024 }, (_, slot) => slot).filter(
      (slot) => isFree(slot) && modules.some((module) => fits(module, slot)),
    );
    const next = free.find((slot) => slot > last) ?? free[0];
    box.replaceChildren(
      ...slots.map((slot) => this.#row(slot, free)),
      ...(next === undefined ? [] : [this.#adder(next)]),
    );
    controls()[focused]?.focus();
  }

  /** @param {number} next */
  #adder(next) {
    /** @param {string} module */
    const add = (module) => this.#change(() => (this.#slots[next] = module));
    const offers = choicesOf(this.#rack.modules.filter((module) => fits(module, next)));
    const adder = list([["", `Add a module in slot ${next}…`], ...offers], "", add);
    adder.className = "profinet-io-add";
    return adder;
  }

  /**
   * @param {ListedSlot} listed
   * @param {number[]} free
   */
  #row({ slot, fixed, module, subslots, submodules, problem }, free) {
    const { modules } = this.#rack;
    const type = modules.find(({ id }) => id === module?.id);
    const places = [slot, ...free.filter((other) => !fixed && type && fits(type, other))].sort((a, b) => a - b);
    const remove = () => delete this.#slots[slot];
    /** @param {string} to */
    const move = (to) => this.#change(() => ((this.#slots[Number(to)] = this.#slots[slot] ?? {}), remove()));
    const place = list(
      places.map((one) => [one, `Slot ${one}`]),
      slot,
      move,
    );
    const kind = list(
      choicesOf(fixed && module ? [module] : modules.filter((one) => fits(one, slot))),
      module?.id ?? asModule(this.#slots[slot]).module ?? "",
      (id) => this.#change(() => (this.#slots[slot] = id)),
    );
    const remover = button("×", () => this.#change(remove), fixed ? "Back to the defaults" : "Remove the module");
    place.disabled = kind.disabled = fixed;
    remover.disabled = fixed && !(slot in this.#slots);
    const settings = [
      ...subslots.map((one) => this.#subslot(slot, one, submodules)),
      ...submodules.flatMap((one) => this.#parameters(slot, one, submodules, problem)),
    ];
    const summary = element("summary", {}, subslots.length > 0 ? "Submodules and parameters" : "Parameters");
    const details = element("details", { open: this.#opened.has(slot) }, summary, settings);
    details.ontoggle = () => this.#opened[details.open ? "add" : "delete"](slot);
    return element(
      "div",
      { className: "profinet-io-slot" },
      element("div", { className: "profinet-io-line" }, place, kind, remover),
      element("div", { className: "profinet-io-fault", role: "alert" }, problem),
      settings.length > 0 && details,
    );
  }

  /**
   * @param {number} slot
   * @param {ListedSubslot} listed
   * @param {ListedSubmodule[]} submodules
   */
  #subslot(slot, { subslot, options }, submodules) {
    const given = asModule(this.#slots[slot]).submodules?.[subslot];
    const present = submodules.find((one) => one.subslot === subslot)?.id;
    const value = present ?? asSubmodule(given).submodule ?? "";
    /** @param {string} id */
    const choose = (id) => this.#change(() => ((this.#choice(slot).submodules ??= {})[subslot] = id || null));
    return setting(`Subslot ${subslotText(subslot)}`, list([["", "(empty)"], ...choicesOf(options)], value, choose));
  }

  /**
   * @param {number} slot
   * @param {ListedSubmodule} submodule
   * @param {ListedSubmodule[]} submodules
   * @param {string | undefined} problem
   */
  #parameters(slot, { subslot, parameters }, submodules, problem) {
    const several = submodules.filter((one) => one.parameters.length > 0).length > 1;
    return parameters.map(({ name, type, value: listed, allowed, choices }) => {
      // With a mistake in the slot, the runtime lists only defaults.
      const { parameters: ofModule, submodules: own } = asModule(problem ? this.#slots[slot] : undefined);
      const value = ofModule?.[name] ?? asSubmodule(own?.[subslot]).parameters?.[name] ?? listed;
      /** @param {string | number} given */
      const set = (given) => this.#setParameter(slot, subslot, name, given);
      const offered = choices ?? (["Bit", "Boolean"].includes(type) && OFF_AND_ON);
      /** @type {Control} */
      const control = offered
        ? list(offered, value, (number) => (set(Number(number)), this.#check(slot, control)))
        : element("input", { type: "text", value: String(value), title: allowed ?? type });
      if (!offered) control.onchange = () => (set(control.value), this.#check(slot, control));
      return setting(several ? `${subslotText(subslot)}: ${name}` : name, control);
    });
  }

  /**
   * Nothing is drawn anew, since the user may be typing in the next field.
   * @param {number} slot
   * @param {Control} control
   */
  #check(slot, control) {
    const { field, complain } = this.#dialog;
    readRack({ gsdml: field("gsdml").value, dap: field("dap").value, slots: this.#slots }).then(
      ({ slots }) => {
        const { problem } = slots.find((one) => one.slot === slot) ?? {};
        control
          .closest(".profinet-io-slot")
          ?.querySelector(".profinet-io-fault")
          ?.replaceChildren(problem ?? "");
      },
      ({ message }) => complain(message),
    );
  }

  /**
   * @param {number} slot
   * @param {number} subslot
   * @param {string} name
   * @param {string | number} value
   */
  #setParameter(slot, subslot, name, value) {
    const choice = this.#choice(slot);
    const submodules = (choice.submodules ??= {});
    const submodule = (submodules[subslot] = asSubmodule(submodules[subslot]));
    (submodule.parameters ??= {})[name] = value;
    delete choice.parameters?.[name];
  }
}

/** @type {(text: string, control: Control) => HTMLElement} */
const setting = (text, control) =>
  element("label", { className: "profinet-io-setting" }, element("span", {}, text), control);

async function download() {
  const { name, base64 } = await readBundledGsdml();
  element("a", { download: name, href: `data:application/xml;base64,${base64}` }).click();
}
