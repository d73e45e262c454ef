// The page's elements. All text goes in as text.

export function element<T extends HTMLElement = HTMLElement>(id: string): T {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found as T;
}

export function setText(id: string, text: string): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

export function setAttribute(target: Element, name: string, value: string): void {
  if (target.getAttribute(name) !== value) target.setAttribute(name, value);
}

/** Shows an element with this text, or hides it. */
export function say(id: string, text: string | null): void {
  element(id).toggleAttribute("hidden", !text);
  setText(id, text ?? "");
}

export function onClick(id: string, action: () => void): void {
  element(id).addEventListener("click", action);
}

/** A browser holds `pointermove` back until its next frame. Some also tell of each move as it comes. */
export function onPointerMove(target: Element, action: (event: PointerEvent) => void): void {
  target.addEventListener("onpointerrawupdate" in window ? "pointerrawupdate" : "pointermove", (event) => action(event as PointerEvent));
}

export const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
/** For text with the names of links or joints in it. */
export const readable = (text: string): string => capital(text.replace(/_(link|joint)\b/g, "").replaceAll("_", " "));
