// Fetches and decodes the camera's pictures on a thread of their own, since a page that is drawing would hold up each step.
// A picture is asked for only when the last has come, and one that waits for the decoder or for the page is replaced.

/** The page answers each with any message. */
export interface Decoded {
  picture: ImageBitmap;
  /** By `Date.now()`. */
  arrived: number;
}

/** A closed socket is opened again after this long, in milliseconds. */
const RETRY = 400;

let coded: { bytes: ArrayBuffer; arrived: number } | null = null;
let decoded: Decoded | null = null;
let [decoding, pageIsBusy] = [false, false];

function deliver(): void {
  if (pageIsBusy || !decoded) return;
  postMessage(decoded, { transfer: [decoded.picture] });
  [decoded, pageIsBusy] = [null, true];
}

async function decode(): Promise<void> {
  if (decoding || !coded) return;
  const { bytes, arrived } = coded;
  [decoding, coded] = [true, null];
  const picture = await createImageBitmap(new Blob([bytes], { type: "image/jpeg" })).catch(() => null);
  if (picture) {
    decoded?.picture.close();
    decoded = { picture, arrived };
    deliver();
  }
  decoding = false;
  void decode();
}

function connect(): void {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/video${location.search}`);
  socket.binaryType = "arraybuffer";
  socket.onopen = () => socket.send("next");
  socket.onclose = () => setTimeout(connect, RETRY);
  socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
    socket.send("next");
    coded = { bytes: data, arrived: Date.now() };
    void decode();
  };
}

onmessage = () => {
  pageIsBusy = false;
  deliver();
};
connect();
