# The cases of cases.toml, from the files as published. Prints case, year, index and cv as CSV.
# Run in this folder: Rscript index.R FOLDER-OF-THE-SURVEYS
source("../../data/reference/delta.R")
read <- function(pattern, columns) do.call(rbind, lapply(
  Sys.glob(file.path(commandArgs(TRUE)[1], pattern)),
  function(file) read.csv(file, check.names = FALSE)[columns]))
with_catch <- function(sets, caught, key) {
  joined <- merge(sets, aggregate(caught["catch"], caught[key], sum), by = key, all.x = TRUE)
  joined$catch[is.na(joined$catch)] <- 0
  joined
}
index <- function(case, sets, terms) {
  both <- halves(sets)
  cbind(case, delta_index(submodel(both$presence, terms, TRUE), submodel(both$positive, terms, FALSE)))
}

sets <- read("iphc/set-and-halibut-data-*.csv",
             c("Stlkey", "Year", "Eff", "No. skates hauled", "AvgDepth (fm)", "IPHC Charter Region"))
names(sets) <- c("Stlkey", "year", "effective", "skates", "depth", "region")
caught <- read("iphc/non-halibut-data-*.csv", c("Stlkey", "Species Name", "Number Observed"))
names(caught) <- c("Stlkey", "species", "catch")
sets <- with_catch(sets[sets$effective == "Y", ], caught[caught$species == "Spiny Dogfish", ], "Stlkey")
sets$region <- factor(ifelse(sets$region %in% c("Goose Is.", "Vancouver Outside"), "south", sets$region))
iphc <- index("iphc-dogfish", transform(sets, rate = 5 * catch / skates), c("depth", "region"))

key <- c("Year", "Month", "Day", "Set")
sets <- read("tx_efh/Set_Metadata.csv", c(key, "Hooks", "Soak_Time", "Depth", "Surface_Salinity"))
caught <- transform(read("tx_efh/Elasmobranches.csv", c(key, "Species")), catch = 1)
sets <- with_catch(sets, caught[caught$Species == "Carcharhinus_brevipinna", ], key)
sets <- transform(sets, year = Year, rate = 100 * catch / (Hooks * Soak_Time))
texas <- index("texas-spinner", sets, c("Depth", "Surface_Salinity"))

write.csv(rbind(iphc, texas), stdout(), row.names = FALSE)
