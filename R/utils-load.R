# What happens when the package is loaded.

loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  loaded$process <- Sys.getpid()
  if (isNamespaceLoaded("texreg")) register_with_texreg()
  setHook(packageEvent("texreg", "onLoad"), register_with_texreg)
}
