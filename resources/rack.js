// The part of a device's dialog that chooses its GSDML, access point, modules, submodules and parameters.
import { latestOnly, readBundledGsdml, readRack, uploadGsdml } from "./api.js";
import { button, choicesOf, element, fill, list, subslotText } from "./dom.js";

const fits = ({ allowed }, slot) => allowed.some(([first, last]) => slot >= first && slot <= last);

export class RackEditor {
  #dialog;
  #slots;
  #rack;
  #opened = new Set();
  #latest = latestOnly();

  constructor(dialog, slots) {
    this.#dialog = dialog;
    this.#slots = structuredClone(slots ?? {});
    const { field, part } = dialog;
    field("gsdml").onchange = () => this.#load(true);
    part("dap").onchange = ({ target }) => {
      field("dap").value = target.value;
      this.#load();
    };
    part("upload").onclick = () => part("file").click();
    part("file").onchange = ({ target }) => this.#upload(target).catch(({ message }) => dialog.complain(message));
    part("download")?.addEventListener("click", () => download().catch(({ message }) => dialog.complain(message)));
    this.#load();
  }

  /** In the form of a plant file's `slots`. */
  get slots() {
    return this.#slots;
  }

  async #upload(input) {
    const [file] = input.files;
    input.value = "";
    if (!file) return;
    const { paths } = await uploadGsdml(file);
    const choose = (path) => {
      this.#dialog.field("gsdml").value = path;
      this.#load(true);
    };
    const members = paths.map((path) => [path, path.split(/[\\/]/).at(-1)]);
    const offer = paths.length > 1 ? [list([["", "Choose one of the archive's files"], ...members], "", choose)] : [];
    this.#dialog.part("members").replaceChildren(...offer);
    if (paths.length === 1) choose(paths[0]);
  }

  #load(otherFile = false) {
    const { field, part, complain } = this.#dialog;
    const question = { gsdml: field("gsdml").value, dap: field("dap").value, slots: this.#slots };
    const answer = readRack(question).catch((error) => {
      if (otherFile) return readRack({ ...question, dap: "" });
      throw error;
    });
    if (part("download")) part("download").disabled = question.gsdml !== "";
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

  /** Once a module is chosen the defaults give way, so those on show become choices first. */
  #change(edit) {
    for (const { slot, fixed, module } of this.#rack.slots)
      if (module && !fixed && !this.#rack.edited) this.#choice(slot).module ??= module.id;
    // Until the answer comes, it still lists a module that this edit removes.
    this.#rack.edited = true;
    edit();
    this.#load();
  }

  #choice(slot) {
    const choice = this.#slots[slot];
    return (this.#slots[slot] = typeof choice === "object" ? choice : { module: choice });
  }

  #draw() {
    const { slots, modules } = this.#rack;
    const box = this.#dialog.part("slots");
    const controls = () => [...box.querySelectorAll("input, select, button, summary")];
    const focused = controls().indexOf(document.activeElement);
    const isFree = (slot) => !slots.some((one) => one.slot === slot);
    const last = Math.max(-1, ...slots.filter(({ fixed }) => !fixed).map(({ slot }) => slot));
    const free = Array.from({ length: 1024 }, (_, slot) => slot).filter(
      (slot) => isFree(slot) && modules.some((module) => fits(module, slot)),
    );
    const next = free.find((slot) => slot > last) ?? free[0];
    const add = (module) => this.#change(() => (this.#slots[next] = module));
    const offers = choicesOf(modules.filter((module) => fits(module, next)));
    const adder = list([["", `Add a module in slot ${next}…`], ...offers], "", add);
    adder.className = "profinet-io-add";
    box.replaceChildren(...slots.map((slot) => this.#row(slot, free)), ...(next === undefined ? [] : [adder]));
    controls()[focused]?.focus();
  }

  #row({ slot, fixed, module, subslots, submodules, problem }, free) {
    const { modules } = this.#rack;
    const type = modules.find(({ id }) => id === module?.id);
    const places = [slot, ...free.filter((other) => !fixed && type && fits(type, other))].sort((a, b) => a - b);
    const remove = () => delete this.#slots[slot];
    const move = (to) => this.#change(() => ((this.#slots[to] = this.#slots[slot]), remove()));
    const place = list(
      places.map((one) => [one, `Slot ${one}`]),
      slot,
      move,
    );
    const kind = list(
      choicesOf(fixed && module ? [module] : modules.filter((one) => fits(one, slot))),
      module?.id ?? this.#slots[slot]?.module ?? this.#slots[slot],
      (id) => this.#change(() => (this.#slots[slot] = id)),
    );
    const remover = button("×", () => this.#change(remove), fixed ? "Back to the defaults" : "Remove the module");
    place.disabled = kind.disabled = fixed;
    remover.disabled = fixed && !(slot in this.#slots);
    const settings = [
      ...subslots.map((one) => this.#subslot(slot, one, submodules)),
      ...submodules.flatMap((one) => this.#parameters(slot, one, submodules, problem)),
    ];
    const ontoggle = ({ target }) => this.#opened[target.open ? "add" : "delete"](slot);
    const summary = element("summary", {}, subslots.length > 0 ? "Submodules and parameters" : "Parameters");
    return element(
      "div",
      { className: "profinet-io-slot" },
      element("div", { className: "profinet-io-line" }, place, kind, remover),
      element("div", { className: "profinet-io-fault", role: "alert" }, problem),
      settings.length > 0 && element("details", { open: this.#opened.has(slot), ontoggle }, summary, settings),
    );
  }

  #subslot(slot, { subslot, options }, submodules) {
    const given = this.#slots[slot]?.submodules?.[subslot];
    const present = submodules.find((one) => one.subslot === subslot)?.id;
    const value = present ?? (typeof given === "object" ? given?.submodule : given) ?? "";
    const choose = (id) => this.#change(() => ((this.#choice(slot).submodules ??= {})[subslot] = id || null));
    return setting(`Subslot ${subslotText(subslot)}`, list([["", "(empty)"], ...choicesOf(options)], value, choose));
  }

  #parameters(slot, { subslot, parameters }, submodules, problem) {
    const several = submodules.filter((one) => one.parameters.length > 0).length > 1;
    return parameters.map(({ name, type, value: listed, allowed, choices }) => {
      // With a mistake in the slot, the runtime lists only defaults.
      const { parameters: ofModule, submodules: own } = (problem && this.#slots[slot]) || {};
      const value = ofModule?.[name] ?? own?.[subslot]?.parameters?.[name] ?? listed;
      const set = (given) => this.#setParameter(slot, subslot, name, given);
      const offered = choices ?? (["Bit", "Boolean"].includes(type) && [...["off", "on"].entries()]);
      const control = offered
        ? list(offered, value, (number) => (set(Number(number)), this.#check(slot, control)))
        : element("input", { type: "text", value, title: allowed ?? type });
      if (!offered) control.onchange = () => (set(control.value), this.#check(slot, control));
      return setting(several ? `${subslotText(subslot)}: ${name}` : name, control);
    });
  }

  /** Nothing is drawn anew, since the user may be typing in the next field. */
  #check(slot, control) {
    const { field, complain } = this.#dialog;
    readRack({ gsdml: field("gsdml").value, dap: field("dap").value, slots: this.#slots }).then(
      ({ slots }) => {
        const { problem } = slots.find((one) => one.slot === slot) ?? {};
        control.closest(".profinet-io-slot").querySelector(".profinet-io-fault").textContent = problem ?? "";
      },
      ({ message }) => complain(message),
    );
  }

  #setParameter(slot, subslot, name, value) {
    const choice = this.#choice(slot);
    const submodules = (choice.submodules ??= {});
    const given = submodules[subslot];
    submodules[subslot] = typeof given === "object" ? { ...given } : { submodule: given };
    (submodules[subslot].parameters ??= {})[name] = value;
    delete choice.parameters?.[name];
  }
}

const setting = (text, control) =>
  element("label", { className: "profinet-io-setting" }, element("span", {}, text), control);

async function download() {
  const { name, base64 } = await readBundledGsdml();
  element("a", { download: name, href: `data:application/xml;base64,${base64}` }).click();
}
