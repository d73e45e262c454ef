// How finely this machine can draw.

function lacksGraphicsCard(): boolean {
  const probe = document.createElement("canvas").getContext("webgl2");
  const info = probe?.getExtension("WEBGL_debug_renderer_info");
  const name = String(info && probe?.getParameter(info.UNMASKED_RENDERER_WEBGL));
  probe?.getExtension("WEBGL_lose_context")?.loseContext();
  return !probe || /swiftshader|llvmpipe|software|basic render/i.test(name);
}

/** WebGL in software stalls the page at every picture, so the page then paints its own. `#fine` prevents that. */
export const PLAIN = location.hash !== "#fine" && lacksGraphicsCard();

/** How many flat pieces stand for a curve that takes this many in a fine picture. */
export const facets = (fine: number): number => (PLAIN ? Math.ceil(fine / 2) : fine);
