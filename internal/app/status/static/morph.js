// Brings a part of the page up to date in place. Nodes that stay are kept, and
// with them focus, scroll position, open sections and the text being typed.

// What the reader has changed, the server's copy does not undo.
const readersAttributes = new Set(["open", "data-copy"]);

// Returns whether some text was left as it is because the reader has selected it.
export function morph(shown, fresh) {
  if (shown.isEqualNode(fresh)) return false;
  const isText = shown.nodeType === Node.TEXT_NODE;
  // A card is held whole: an old number beside a new unit or direction would be wrong.
  if ((isText || shown.matches(".card")) && isSelected(shown)) return true;
  if (isText) {
    shown.data = fresh.data;
    return false;
  }
  copyAttributes(shown, fresh);
  return morphChildren(shown, fresh);
}

function copyAttributes(shown, fresh) {
  for (const name of new Set([...shown.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (readersAttributes.has(name) || value === shown.getAttribute(name)) continue;
    if (value === null) shown.removeAttribute(name);
    else shown.setAttribute(name, value);
  }
}

function morphChildren(shown, fresh) {
  const spare = new Map();
  for (const node of shown.childNodes) {
    const key = keyOf(node);
    if (!spare.has(key)) spare.set(key, []);
    spare.get(key).push(node);
  }
  let held = false;
  const wanted = [...fresh.childNodes].map((node) => {
    const kept = spare.get(keyOf(node))?.shift();
    if (kept && morph(kept, node)) held = true;
    return kept ?? node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  arrange(shown, wanted);
  return held;
}

// A node loses focus and selection when it is moved, so the others move around it.
function arrange(parent, wanted) {
  let next = parent.firstChild;
  for (const node of wanted) {
    if (node === next || (node.parentNode === parent && isInUse(node))) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function keyOf(node) {
  return `${node.nodeName} ${node.dataset?.key ?? node.id ?? ""}`;
}

function isInUse(node) {
  return node.contains(document.activeElement) || isSelected(node);
}

function isSelected(node) {
  const selection = getSelection();
  return !selection.isCollapsed && selection.getRangeAt(0).intersectsNode(node);
}
