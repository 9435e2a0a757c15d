// Building blocks. All text enters the page through these, as text nodes.

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} id
 * @returns {HTMLInputElement}
 */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @param {string} id
 * @returns {HTMLDetailsElement}
 */
export function fold(id) {
  return /** @type {HTMLDetailsElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/**
 * Makes a name that is whole in its tooltip. It is cut to fit in the middle, as names tend to differ at the end.
 * @param {string} text
 * @param {string} [className]
 */
export function label(text, className = "") {
  const letters = [...text];
  const tail = letters.splice(Math.max(letters.length - 6, 6)).join("");
  const element = make("span", `name ${className}`, make("span", "clipped", letters.join("")), tail);
  element.title = text;
  return element;
}

/**
 * Leaves unchanged text alone, so that it stays selected and is not read out again.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Replaces only the children that differ, for the same reason.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function setChildren(parent, children) {
  children.forEach((child, i) => {
    const old = parent.children[i];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild?.remove();
}

/**
 * Colours an element by a share from 0 to 1. Text is dark up to half strength and light
 * from 0.8, and the strengths between are skipped: neither can be read on them.
 * @param {HTMLElement} element
 * @param {string} property
 * @param {number} share
 */
export function shade(element, property, share) {
  const hot = share > 0.66;
  const strength = hot ? 0.8 + (0.2 * (share - 0.66)) / 0.34 : (0.55 * share) / 0.66;
  element.style.setProperty(property, strength.toFixed(2));
  element.classList.toggle("hot", hot);
}
