// The camera's picture in the headset: a window ahead and above the robot, with the region over it.
import * as THREE from "three";
import type { Driver } from "../driver.ts";
import { PALETTE } from "../palette.ts";
import type { Video } from "../video.ts";
import { paintPlan } from "./plan.ts";
import { box, Sign, write } from "./sign.ts";

/** In metres. */
const HEIGHT = 1.3;
/** What is over the picture is painted only this often, in milliseconds. */
const GAP = 100;

export class Screen extends THREE.Group {
  private readonly texture = Object.assign(new THREE.Texture(), { colorSpace: THREE.SRGBColorSpace, flipY: false, generateMipmaps: false, minFilter: THREE.LinearFilter });
  private readonly material = new THREE.MeshBasicMaterial({ map: this.texture, toneMapped: false });
  private readonly eyes = new THREE.Group();
  private readonly caption = new Sign(768, 192, 1.6);
  private size = "";
  private drawn = 0;

  constructor(private readonly video: Video) {
    super();
    for (const eye of [0, 1]) {
      const geometry = new THREE.PlaneGeometry(1, 1);
      const [from, to] = video.stereo ? [eye / 2, (eye + 1) / 2] : [0, 1];
      const mesh = new THREE.Mesh(geometry.setAttribute("uv", new THREE.Float32BufferAttribute([from, 0, to, 0, from, 1, to, 1], 2)), this.material);
      // The left eye alone sees layer 1, and the right eye layer 2.
      mesh.layers.set(eye + 1);
      this.eyes.add(mesh);
    }
    this.caption.position.set(0, 0.23 - HEIGHT / 2, 0.02);
    this.add(this.eyes, this.caption);
    this.position.set(0, 2, -2.2);
  }

  show(driver: Driver): void {
    const [{ texture }, { picture, stereo }, warning] = [this, this.video, this.video.warning(driver.frame)];
    this.eyes.visible = picture !== null;
    if (picture && picture !== texture.image) {
      const size = `${picture.width} ${picture.height}`;
      if (size !== this.size) texture.dispose();
      [this.size, texture.image, texture.needsUpdate] = [size, picture, true];
      this.eyes.scale.set((HEIGHT * picture.width) / picture.height / (stereo ? 2 : 1), HEIGHT, 1);
    }
    this.material.color.set(warning ? "#555555" : "#ffffff");
    if (performance.now() < this.drawn + GAP) return;
    this.drawn = performance.now();
    this.caption.paint((brush) => {
      paintPlan(brush, driver, 576, 0, 192);
      if (!warning) return;
      box(brush, "#3b1a1df5", 0, 72, 560, 120);
      write(brush, PALETTE.target, 34, warning, [20, 122, 520], 2);
    });
  }
}
