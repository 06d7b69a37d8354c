/* A plug-in's plain version also runs in this very process, when a history is checked here. */
#pragma once

/* Makes a crash inside one end the command as a bad description does. */
void refuse_crashes_of_plain_versions(void);
