/* history.png: for each species, the breakthrough curves with the probes, and the ledger. */
#pragma once

#include "case/model.h"
#include "output/folder.h"

/* Draws the folder's history.csv. A curve whose column is missing is left out. */
gslg_status history_draw(const Model *model, const Folder *folder, gslg_error *error);
