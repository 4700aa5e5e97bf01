// The two demos, each with its device, its story and its page.
import { showDrivePage, startDrive, tellDriveStory } from "./drive.js";
import { showPage } from "./page.js";
import { startOven, tellStory } from "./story.js";

const OVEN = { startDevice: startOven, tellStory, showPage };
const DRIVE: typeof OVEN = { startDevice: startDrive, tellStory: tellDriveStory, showPage: showDrivePage };

export const playFor = ({ drive }: { drive?: boolean }): typeof OVEN => (drive ? DRIVE : OVEN);
