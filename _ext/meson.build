fs = import('fs')
cc = meson.get_compiler('c')
libm = cc.find_library('m', required: false)

# These flags let loops vectorise and keep IEEE infinities and NaN, which the kernels rely on.
c_args = cc.get_supported_arguments('-fno-math-errno', '-fno-trapping-math', '-ffp-contract=fast')
# Complex products skip the C library's rescue of infinities, which is a call in the innermost loop.
c_args += cc.get_supported_arguments('-fcx-fortran-rules')
clones = '''
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"))) int f(int x) { return x; }
  int main(void) { return f(0); }
'''
if get_option('vector') and cc.get_id() == 'gcc' and cc.links(clones, name: 'target_clones')
  c_args += ['-DOVERHAUL_CLONES', '-mprefer-vector-width=512']
endif
if host_machine.system() == 'linux'  # the limited API makes a call into Python of every small step
  c_args += cc.get_supported_arguments('-fno-plt')
endif
if get_option('checks')
  c_args += cc.get_supported_arguments('-fsanitize=bounds-strict', '-fsanitize=float-cast-overflow')
endif

blocks = static_library(
  'blocks',
  ['vector.c', 'families.c', 'panels.c', 'weibull_age.c', 'other_ages.c'],
  c_args: c_args,
  pic: true,
  gnu_symbol_visibility: 'hidden',
)

# Every .pyx here is a module. After adding one, run `make rebuild`.
listing = 'import os, sys; print(*sorted(os.listdir(sys.argv[1])))'
sources = meson.current_source_dir()
names = run_command(py, '-c', listing, sources, check: true).stdout().split()
subdir('interfaces/overhaul/_ext')

cython_args = [
  '-I' + meson.current_build_dir() / 'interfaces',
  '-Xlanguage_level=3,cdivision=True,cpow=True,wraparound=False,autotestdict=False,auto_pickle=False,binding=False',
  '-Xboundscheck=' + get_option('checks').to_string('True', 'False'),
]
foreach name : names
  if name.endswith('.pyx')
    py.extension_module(
      fs.stem(name),
      [name, interfaces],
      cython_args: cython_args + ['--module-name=overhaul._ext.' + fs.stem(name)],
      c_args: c_args + cc.get_supported_arguments('-Wno-unused-function', '-Wno-maybe-uninitialized'),
      link_with: blocks,
      dependencies: libm,
      limited_api: '3.11',
      subdir: 'overhaul/_ext',
      install: true,
    )
  elif name.endswith('.pyi') or name.endswith('.py')
    py.install_sources(name, subdir: 'overhaul/_ext')
  endif
endforeach
