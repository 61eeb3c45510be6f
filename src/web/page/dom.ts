type Attributes = Record<string, string | number | boolean>;

/** Strings become text nodes, so no name or reason is ever read as markup. */
function filled<Made extends Element>(
  made: Made,
  attributes: Attributes,
  children: (Node | string)[],
): Made {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export const element = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] => filled(document.createElement(tag), attributes, children);

export const svgElement = (
  tag: string,
  attributes: Attributes,
  ...children: (Node | string)[]
): SVGElement =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** Sets an element's children. Equal children stay, and so do the user's selection and tooltip. */
export function setChildren(parent: Element, ...children: (Node | string)[]): void {
  children.forEach((child, index) => {
    const wanted = typeof child === 'string' ? new Text(child) : child;
    const present = parent.childNodes[index];
    if (!present) parent.append(wanted);
    else if (!present.isEqualNode(wanted)) present.replaceWith(wanted);
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/** Shows the text, or hides the element when there is none. */
export function showText(target: HTMLElement, text: string | undefined): void {
  target.hidden = !text;
  setChildren(target, text ?? '');
}

/** A row of buttons of which one is pressed at a time. The first starts pressed. */
export function buttonGroup<Value>(
  group: HTMLElement,
  choices: [label: Node | string, value: Value][],
  onChoose: (value: Value) => void,
): void {
  for (const [label, value] of choices) {
    const button = element('button', { 'aria-pressed': group.children.length === 0 }, label);
    button.addEventListener('click', () => {
      for (const other of group.children) other.ariaPressed = String(other === button);
      onChoose(value);
    });
    group.append(button);
  }
}
