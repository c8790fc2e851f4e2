type Child = Node | string;

/** Strings become text nodes: no name can turn into markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function options(names: readonly string[]): HTMLOptionElement[] {
  return names.map((name, index) => new Option(name, String(index)));
}

export function note(text: string): HTMLElement {
  return element("p", { class: "note" }, text);
}
