// Starts the parts of the page that have something to show.

if (DATA.scene) {
  const { motion, spots } = DATA.scene;
  const clashes = spots.filter((spot) => spot.clash && spot.input !== null);
  const player = motion && new Player(motion, clashes);
  new Viewer(DATA.scene, player);
  if (player) startPlots(DATA.plots, player);
  if (clashes.length) player.jump(clashes[0].input);
  else player?.play(!CALM);
}
if (DATA.region) new RegionMaps(DATA.region);
