project(
  'overhaul',
  'c',
  'cython',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)

install_subdir(
  'src/overhaul',
  install_dir: py.get_install_dir(),
  exclude_directories: ['__pycache__', 'cli/__pycache__', 'data/__pycache__', 'models/__pycache__', 'numerics/__pycache__'],
)
subdir('_ext')
