// Views describe a page with h(), and render() patches the document to match. Elements outlive a refresh, so focus,
// scrolling, selections and typed text do too. Strings only ever become text nodes or attribute values, never markup.

const descriptions = new WeakMap();

/**
 * Describes an element: h("a.quiet", { href }, "text"). The attributes are optional. Special ones: `key` (identity
 * among siblings), `on...` (handlers), `style` (an object), and the hooks `drawn` and `removed`, which get the element.
 */
export function h(selector, ...children) {
  const first = children[0];
  const attributes = first?.constructor === Object && !first.selector ? children.shift() : {};
  return { selector, attributes, children };
}

export function render(parent, ...children) {
  const focused = document.activeElement;
  const hooks = [];
  patchChildren(parent, children, hooks);
  hooks.forEach((hook) => hook());
  // A row that moves loses the focus.
  if (focused?.isConnected && document.activeElement === document.body) {
    focused.focus({ preventScroll: true });
  }
}

function patchChildren(parent, children, hooks) {
  const old = new Map([...parent.childNodes].map((node) => [descriptions.get(node)?.identity ?? node, node]));
  const wanted = identified(children, "").map(([identity, child]) => {
    const node = old.get(identity) ?? create(child);
    old.delete(identity);
    return { identity, child, node };
  });
  old.forEach(remove);

  let next = parent.firstChild;
  for (const { identity, child, node } of wanted) {
    if (node === next) {
      next = node.nextSibling;
    } else {
      parent.insertBefore(node, next);
    }
    if (child.selector) {
      patchElement(node, child, hooks);
    } else if (node.data !== String(child)) {
      node.data = child;
    }
    descriptions.set(node, { identity, attributes: child.attributes });
  }
}

// An absent child keeps its position, so its siblings keep their identity when it comes and goes.
function identified(children, path) {
  return children.flatMap((child, index) => {
    if (Array.isArray(child)) {
      return identified(child, `${path}${index}.`);
    }
    if (child == null || child === false || child === "") {
      return [];
    }
    const place = child.attributes?.key === undefined ? index : `#${child.attributes.key}`;
    return [[`${child.selector ?? ""}@${path}${place}`, child]];
  });
}

function create(child) {
  if (!child.selector) {
    return document.createTextNode("");
  }
  const [tag, ...classes] = child.selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  return element;
}

function patchElement(element, { attributes, children }, hooks) {
  const before = descriptions.get(element)?.attributes ?? {};
  for (const name of Object.keys({ ...before, ...attributes })) {
    if (attributes[name] !== before[name]) {
      setAttribute(element, name, attributes[name]);
    }
  }
  if (attributes.drawn) {
    hooks.push(() => attributes.drawn(element));
  } else {
    patchChildren(element, children, hooks);
  }
  // After the children, since a select takes only the value of an option that it has.
  if (attributes.value !== before.value && element.value !== attributes.value) {
    element.value = attributes.value;
  }
}

function setAttribute(element, name, value) {
  if (["key", "drawn", "removed"].includes(name) || (name === "value" && element.tagName !== "OPTION")) {
    return;
  }
  if (name.startsWith("on")) {
    element[name] = value;
  } else if (name === "style") {
    Object.entries(value ?? {}).forEach(([property, setting]) => element.style.setProperty(property, setting));
  } else if (value == null || value === false) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value === true ? "" : value);
  }
}

function remove(node) {
  for (const element of [node, ...(node.querySelectorAll?.("*") ?? [])]) {
    descriptions.get(element)?.attributes?.removed?.(element);
  }
  node.remove();
}
