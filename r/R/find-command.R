herdvar_command <- function(required = TRUE) {
  if (required) find_command() else tryCatch(find_command(), herdvar_command_error = function(error) NULL)
}

# A place that is set is never passed over for the next, so that a wrong setting is seen.
find_command <- function() {
  option <- getOption("herdvar.command")
  variable <- Sys.getenv("HERDVAR_COMMAND")
  if (length(option) > 0) {
    given <- as.character(option)
    place <- "the option herdvar.command"
  } else if (nzchar(variable)) {
    given <- variable
    place <- "the environment variable HERDVAR_COMMAND"
  } else {
    given <- "herdvar"
    place <- "the PATH"
  }
  program <- locate(given[1])
  if (is.null(program) && place == "the PATH") {
    no_command(
      "The herdvar command was not found. The option herdvar.command and the environment variable ",
      "HERDVAR_COMMAND are not set, and it is in no folder of this PATH:\n  ", Sys.getenv("PATH"),
      "\nRStudio's PATH may differ from a terminal's."
    )
  }
  if (is.null(program)) no_command("There is no program \"", given[1], "\", which ", place, " names.")
  command <- c(with_node(program), path.expand(given[-1]))
  state <- list(command, file.mtime(command))
  if (!identical(state, last_checked$state)) {
    named <- paste(c(program, given[-1]), collapse = " ")
    check_version(command, paste0(named, ", found through ", place, ","))
    last_checked$state <- state
  }
  command
}

last_checked <- new.env()

# A bare name is sought on the PATH, as a shell would.
locate <- function(name) {
  path <- if (basename(name) == name) unname(Sys.which(name)) else path.expand(name)
  if (!nzchar(path)) path <- name
  # A link is not followed, since npm puts its link in the folder that holds Node.
  if (utils::file_test("-f", path)) file.path(normalizePath(dirname(path), "/"), basename(path))
}

# On Windows npm installs herdvar.cmd, which only a shell could run. Node runs the script behind it instead.
with_node <- function(program) {
  folder <- dirname(program)
  scripts <- file.path(folder, c("node_modules", ".."), "herdvar", "dist", "herdvar.cjs")
  is_launcher <- grepl("[.](cmd|bat|ps1)$", program, ignore.case = TRUE) ||
    file.exists(paste0(program, ".cmd"))
  script <- if (is_launcher) scripts[file.exists(scripts)] else grep("[.][cm]?js$", program, value = TRUE)
  if (length(script) == 0 && is_launcher) {
    no_command(program, " needs a shell, and no herdvar.cjs was found for it.")
  }
  if (length(script) == 0) return(program)
  node <- c(locate(file.path(folder, "node.exe")), locate("node"))
  if (is.null(node)) {
    no_command(
      program, " needs Node.js, which is not on the PATH. You can name both:\n",
      "  options(herdvar.command = c(\"/path/to/node\", \"/path/to/herdvar.cjs\"))"
    )
  }
  c(node[1], script[1])
}

check_version <- function(command, described) {
  answer <- tryCatch(
    processx::run(
      command[1], c(command[-1], "--version"),
      error_on_status = FALSE, env = environment_of(command), timeout = 60
    ),
    error = function(error) list(stdout = "", stderr = "It could not be started.")
  )
  version <- regmatches(answer$stdout, regexpr("^[0-9]+[.][0-9]+[.][0-9]+", answer$stdout))
  if (length(version) == 0) {
    no_command(described, " did not give its version. ", trimws(paste(answer$stdout, answer$stderr)))
  }
  if (package_version(version) < utils::packageVersion("herdvar")) {
    no_command(described, " is version ", version, ", which is too old for this package.")
  }
}

# The command's own folder comes first on its PATH, since RStudio's may lack the Node that lies there.
environment_of <- function(command) {
  variables <- unclass(Sys.getenv())
  path <- paste(dirname(command[1]), Sys.getenv("PATH"), sep = .Platform$path.sep)
  own <- c(PATH = path, HERDVAR_MESSAGES = "json")
  c(variables[!toupper(names(variables)) %in% names(own)], own)
}

no_command <- function(...) {
  fail(paste0(
    ..., "\nTo install herdvar ", utils::packageVersion("herdvar"), " or later, run this in a clone of it:\n",
    "  npm ci && npm install --global .\n",
    "If it is installed, ask a terminal where (which herdvar, or where herdvar on Windows), and set\n",
    "  options(herdvar.command = \"/path/to/herdvar\")"
  ), "herdvar_command_error")
}
