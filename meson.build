project(
  'overhaul',
  'c',
  meson_version: '>=1.3',
  # The limited API slows every short call, so only the portable wheel asks for it.
  default_options: ['buildtype=release', 'c_std=c11', 'python.allow_limited_api=false'],
)

py = import('python').find_installation(pure: false)

# Each package of the Python source, so that the bytecode in it can be left out.
packages = [
  '_core',
  'laws',
  'laws/_scipy',
  'numerics',
  'fitting',
  'fitting/_repairs',
  'fitting/_wear',
  'service',
  'models',
  '_files',
  '_files/lives',
  '_files/logs',
  '_files/readings',
  '_files/tracks',
  '_planning',
  'studies',
  'plots',
  'cli',
  'data',
]
bytecode = ['__pycache__']
foreach package : packages
  bytecode += package / '__pycache__'
endforeach
install_subdir('src/overhaul', install_dir: py.get_install_dir(), exclude_directories: bytecode)
subdir('_ext')
