// Curves: correcting any .quad from a wedge, or shaping a profile's on its twin.

import { byId, fill, link } from "../parts/dom.js";
import { openPage } from "../parts/shell.js";
import { correctFiles } from "./correct.js";
import { shapeCurve } from "./shape.js";

const { profiles } = await openPage("curves");
const id = new URLSearchParams(location.search).get("profile");
const chosen = profiles.find((profile) => profile.id === id);
const tab = (profile) => {
  const way = profile ? link(`/curves?profile=${profile.id}`, `Shape ${profile.name}`) : link("/curves", "Correct any curve");
  return Object.assign(way, { ariaCurrent: profile === chosen ? "true" : null });
};
const shapable = profiles.filter((profile) => profile.curves.length);
fill(byId("benches"), tab(undefined), ...shapable.map(tab));
byId("benches").hidden = !shapable.length;
if (chosen) shapeCurve(byId("bench"), chosen);
else correctFiles(byId("bench"));
