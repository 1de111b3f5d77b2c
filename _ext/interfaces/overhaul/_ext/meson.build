# Cython looks for the interface of overhaul._ext.laws in overhaul/_ext/laws.pxd. This folder gives the build that path.
interfaces = []
foreach name : names
  if name.endswith('.pxd')
    interfaces += fs.copyfile(sources / name)
  endif
endforeach
