// The 3D view: which bodies and strokes are shown, where they are, and the controls that decide it.

import { Camera, steer } from "./camera.js";
import { CALM, blankSheet, byId, clamp, element, redrawing } from "./data.js";
import { STILL, carry, fromRows, product, shifting, triples } from "./matrices.js";
import { Solids } from "./solids.js";
import { INK, MUTED, overlayAt, paint, paintAll, paintRing, paintScale, withHalos, write } from "./strokes.js";

const [RED, DARK_RED, GREY] = [[0.93, 0.1, 0.08], [0.6, 0.03, 0.06], [0.62, 0.64, 0.68]];
const EXPLODED_YAW = -0.55; // layers come apart toward the eye, so the view swings aside to show it
const FIT_SAMPLES = 24;
const VIEWS = { front: [0, 0], top: [0, Math.PI / 2], side: [-Math.PI / 2, 0] };

export class Viewer {
  constructor(player) {
    Object.assign(this, { player, scene: null, hidden: new Set(), overlaysOff: new Set(), camera: new Camera() });
    this.redraw = redrawing(byId("stage"), () => this.scene && byId("stage").clientWidth && this.draw());
    player.listeners.push(this.redraw);
    steer(this.camera, byId("overlay"), this.redraw);
    this.connectOptions();
    // A clash, a gap or a line of the parts list picks out its bodies, and the rest turn to glass.
    document.addEventListener("click", ({ target }) => {
      const button = target.closest("[data-spot], [data-part]");
      if (button || target === byId("show-all")) this.focusOn(button);
    });
  }

  /** While one stick figure follows another, the camera keeps its direction, and any zoom and pan. */
  show(scene) {
    const { camera } = this;
    const looks = ({ view, bodies }) => `${view.basis} ${view.planar} ${bodies.length}`;
    const isEmpty = !scene.sticks.length && !scene.bodies.length;
    this.scene = scene;
    this.clashing = new Set(scene.spots.flatMap((spot) => (spot.clash ? spot.parts : [])));
    this.outlines = scene.meshes.map(({ vertices }) => outermost(triples(vertices)));
    this.solids?.release();
    this.solids = scene.bodies.length ? Solids.on(byId("solids"), scene.meshes, this.redraw) : null;
    this.hidden.clear();
    if (!isEmpty && (scene.bodies.length || this.looks !== looks(scene))) {
      this.looks = looks(scene);
      camera.basis = fromRows(scene.view.basis);
      camera.look(scene.view.planar && !this.solids ? VIEWS.front : scene.view.angles);
      byId("explode").value = this.exploded = 0;
    }
    if (camera.zoom === 1 && !camera.pan.some(Boolean)) camera.cloud = null;
    byId("no-webgl").hidden = Boolean(this.solids) || !scene.bodies.length;
    byId("solids").hidden = byId("explode-option").hidden = !this.solids;
    byId("task-option").hidden = !scene.task.length;
    byId("sticks-option").hidden = !this.solids || !scene.sticks.length;
    byId("show-sticks").checked = !this.solids;
    byId("links").replaceChildren(...scene.links.map((link, index) => this.chipFor(link, index)));
    byId("overlays").replaceChildren(...scene.overlays.map((overlay) => this.switchFor(overlay)));
    this.focusOn(null);
  }

  connectOptions() {
    const { camera } = this;
    for (const button of byId("views").children) {
      button.addEventListener("click", () => camera.look(VIEWS[button.dataset.view] ?? this.scene.view.angles));
    }
    byId("explode").addEventListener("input", ({ target }) => {
      if (this.scene.view.planar) camera.yaw += EXPLODED_YAW * (target.valueAsNumber - this.exploded);
      this.exploded = target.valueAsNumber;
      camera.cloud = null;
    });
    for (const type of ["click", "input"]) byId("motion").addEventListener(type, this.redraw);
  }

  chipFor({ name, colour }, link) {
    const chip = element("button", { title: "Hide or show" }, element("i", { style: `background: ${colour}` }), name);
    chip.setAttribute("aria-pressed", true);
    chip.addEventListener("click", () => {
      if (!this.hidden.delete(link)) this.hidden.add(link);
      chip.setAttribute("aria-pressed", !this.hidden.has(link));
    });
    return chip;
  }

  switchFor({ name }) {
    const oninput = () => this.overlaysOff.delete(name) || this.overlaysOff.add(name);
    return element("label", {}, element("input", { type: "checkbox", checked: !this.overlaysOff.has(name), oninput }), name);
  }

  focusOn(chosen) {
    const spot = this.scene.spots[chosen?.dataset.spot];
    const picked = (body) => (spot ? spot.parts.includes(body.name) : body.part === chosen.dataset.part);
    this.focus = chosen ? { spot, picked } : null;
    for (const button of document.querySelectorAll("[data-spot], [data-part]")) {
      button.setAttribute("aria-pressed", button === chosen);
    }
    byId("show-all").hidden = !chosen;
    if (spot && spot.input !== null) this.player.jump(spot.input);
    if (chosen) byId("stage").scrollIntoView({ block: "nearest", behavior: CALM ? "auto" : "smooth" });
    this.redraw();
  }

  /** From each link's reference position to the world. Obstacles have no pose, and stand still. */
  linkPoses(input) {
    const poses = this.player.poses(input);
    return this.scene.links.map((_, link) => poses[link] ?? STILL);
  }

  bodyPose(body, poses) {
    const exploded = byId("explode").valueAsNumber;
    return product(poses[body.link], shifting(body.shift.map((value) => value * exploded)), body.placement);
  }

  /** Points that mark out all the room that the motion takes. */
  sweep() {
    const { scene, player } = this;
    const step = (player.high - player.low) / FIT_SAMPLES;
    const inputs = step ? Array.from({ length: FIT_SAMPLES + 1 }, (_, k) => player.low + k * step) : [0];
    const carried = (transform, points) => points.map((point) => carry(transform, point));
    return inputs.flatMap((input, k) => {
      const poses = this.linkPoses(input);
      const moves = (item) => k === 0 || item.link > 0;
      const [bodies, strokes] = [scene.bodies.filter(moves), [...scene.sticks, ...scene.task, ...scene.obstacles].filter(moves)];
      return [
        ...bodies.flatMap((body) => carried(this.bodyPose(body, poses), this.outlines[body.mesh])),
        ...strokes.flatMap((stroke) => carried(poses[stroke.link], triples(stroke.points))),
      ];
    });
  }

  /** Red means a clash and nothing else. Of a chosen pair one is darker, to show where each ends. */
  colourOf(body) {
    const { focus, clashing } = this;
    if (focus && !focus.picked(body)) return GREY;
    if (clashing.has(body.name)) return focus?.spot?.parts[1] === body.name ? DARK_RED : RED;
    const [red, ...others] = body.colour;
    return red > 1.8 * Math.max(...others) ? GREY : body.colour;
  }

  draw() {
    const { scene, camera, focus } = this;
    const [pen, width, height] = blankSheet(byId("overlay"));
    if (!scene.sticks.length && !scene.bodies.length) return;
    const resized = `${camera.size}` !== `${[width, height]}`;
    if (resized || !camera.cloud) camera.fit(camera.cloud ?? this.sweep(), [width, height]);
    const [poses, view, toPixels] = [this.linkPoses(), camera.view, camera.toPixels];
    const visible = (item) => !this.hidden.has(item.link);
    // An obstacle can swallow the part that it clashes with.
    const hidesClash = ({ link }) => focus.spot?.clash && scene.links[link].name === "obstacles";
    const items = scene.bodies.filter(visible).map((body) => ({
      mesh: body.mesh,
      toView: product(view, this.bodyPose(body, poses)),
      colour: this.colourOf(body),
      ghost: Boolean(focus) && (!focus.picked(body) || hidesClash(body)),
    }));
    this.solids?.draw(items, camera.toClip);
    // The strokes belong to the assembled mechanism, so they fade as it comes apart.
    pen.globalAlpha = clamp(1 - 8 * byId("explode").valueAsNumber, 0, 1);
    const onLink = (link) => product(toPixels, poses[link]);
    paintAll(pen, scene.obstacles, onLink);
    if (byId("show-sticks").checked) paintAll(pen, scene.sticks.filter(visible), onLink);
    if (byId("show-task").checked) paintAll(pen, this.solids ? withHalos(scene.task) : scene.task, onLink);
    for (const overlay of scene.overlays) {
      if (!this.overlaysOff.has(overlay.name)) paintAll(pen, overlayAt(overlay, this.player.value), onLink);
    }
    const spot = focus?.spot;
    if (spot && (spot.input === null || Math.abs(spot.input - this.player.value) < 1e-6)) {
      paintRing(pen, carry(toPixels, spot.at), 15, INK);
    }
    pen.globalAlpha = 1;
    paintAxes(pen, 32, height - 30, camera.turn);
    paintScale(pen, 76, height - 14, camera.scale, scene.lengths);
    if (scene.down) paintGravity(pen, 26, 34, carry(camera.turn, scene.down));
  }
}

/** The points that reach farthest along each of 26 directions: enough to frame a mesh by. */
function outermost(points) {
  const found = new Set();
  for (let k = 0; k < 27 && points.length; k++) {
    const [a, b, c] = [k % 3, Math.floor(k / 3) % 3, Math.floor(k / 9)].map((digit) => digit - 1);
    const reach = (point) => a * point[0] + b * point[1] + c * point[2];
    found.add(points.reduce((best, point) => (reach(point) > reach(best) ? point : best)));
  }
  return [...found];
}

function paintGravity(pen, x, y, [right, up]) {
  if (Math.hypot(right, up) < 0.2) return;
  paint(pen, { kind: "arrow", colour: MUTED }, [[x - 13 * right, y + 13 * up], [x + 13 * right, y - 13 * up]]);
  write(pen, "gravity", x + 10 + 10 * Math.abs(right), y + 4, MUTED);
}

function paintAxes(pen, x, y, turn) {
  [..."xyz"].forEach((name, k) => {
    const [right, up] = turn.slice(4 * k);
    if (Math.hypot(right, up) < 0.2) return;
    paint(pen, { colour: MUTED }, [[x, y], [x + 16 * right, y - 16 * up]]);
    write(pen, name, x + 23 * right, y - 23 * up + 3, MUTED, "center");
  });
}
