test_that("the option comes before the variable, and that before the PATH", {
  places <- replicate(3, fake_command("9.0.0"))
  withr::local_options(herdvar.command = places[1])
  withr::local_envvar(HERDVAR_COMMAND = places[2])
  withr::local_path(dirname(places[3]))
  expect_equal(herdvar_command(), places[1])
  options(herdvar.command = NULL)
  expect_equal(herdvar_command(), places[2])
  Sys.unsetenv("HERDVAR_COMMAND")
  expect_equal(herdvar_command(), places[3])
})

test_that("a missing command's message says where it was sought, and how to install it", {
  skip_on_os("windows")
  withr::local_options(herdvar.command = NULL)
  withr::local_envvar(HERDVAR_COMMAND = NA, PATH = "/no/such/folder")
  expect_error(
    weigh(), "herdvar.command.*HERDVAR_COMMAND.*/no/such/folder.*npm install", class = "herdvar_command_error"
  )
  expect_null(herdvar_command(required = FALSE))
})

test_that("a wrong setting is not passed over", {
  withr::local_options(herdvar.command = "/no/such/herdvar")
  expect_error(herdvar_command(), "/no/such/herdvar.*the option herdvar.command")
})

test_that("an older command, or another program, is refused", {
  withr::local_options(herdvar.command = fake_command("0.3.9"))
  expect_error(weigh(), "version 0.3.9, which is too old.*npm install", class = "herdvar_command_error")
  options(herdvar.command = fake_command("0.10.0"))
  expect_equal(herdvar_command(), getOption("herdvar.command"))
  options(herdvar.command = fake_command("hello"))
  expect_error(herdvar_command(), "did not give its version. hello")
})

test_that("the Node beside the command is found, though it is not on the PATH", {
  node <- fake_command("9.0.0", "echo 9.0.0", name = "only-here-node")
  command <- file.path(dirname(node), "herdvar")
  writeLines("#!/usr/bin/env only-here-node", command)
  Sys.chmod(command, "755")
  withr::local_options(herdvar.command = command)
  expect_equal(herdvar_command(), command)
})

test_that("npm's launcher for Windows gives way to Node and the script, which need no shell", {
  node <- fake_command("9.0.0", "echo 9.0.0", name = "node.exe")
  launcher <- file.path(dirname(node), "herdvar.cmd")
  script <- file.path(dirname(node), "node_modules", "herdvar", "dist", "herdvar.cjs")
  dir.create(dirname(script), recursive = TRUE)
  file.create(launcher, script)
  withr::local_options(herdvar.command = launcher)
  expect_equal(herdvar_command(), c(node, script))
})
