appId: org.regbench.app
productName: Regbench
artifactName: regbench-${version}-${os}-${arch}.${ext}

directories:
  output: release
  buildResources: resources

files:
  - dist/main.js
  - dist/preload.js
  - dist/chunks
  - dist/renderer
  - resources/examples
  - resources/icons/128x128.png
  - LICENSE
  # Bundled into dist/. It is a dependency only for the library's types.
  - '!node_modules/zod'
  # Built for one version of Node, and not Electron's. The Linux bridges use koffi here.
  - '!node_modules/{i2c-bus,nan}'
  - '!node_modules/node-addon-api'
  - '!**/node_modules/**/*.{c,cc,cpp,h,hh,hpp,inc,S,asm,ts,mts,cts,map,md,gyp,gypi,cmake}'
  - '!node_modules/{usb/libusb,node-hid/hidapi,koffi/vendor,koffi/doc}'

# Beside the app, where people can get at them.
extraResources:
  - { from: resources/examples, to: examples }
  - { from: resources/python, to: python, filter: ['*.py'] }

asar: true
# The system's loader cannot open a native module inside an archive.
asarUnpack: ['**/*.node']
# Every native module that ships is prebuilt for Node-API, which Electron loads as it is.
npmRebuild: false
electronLanguages: [en-US, en]
publish: null

electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  # Flipping fuses breaks the signature, without which Apple silicon starts nothing.
  resetAdHocDarwinSignature: true

# Only extensions that are Regbench's to claim. A system cannot tell *.bench.yaml from other YAML.
fileAssociations:
  - {
      ext: svd,
      name: CMSIS-SVD register map,
      mimeType: application/x-cmsis-svd,
      role: Viewer,
      rank: Alternate,
    }
  - { ext: solireg, name: NI register map, mimeType: application/x-solireg, role: Viewer, rank: Alternate }

linux:
  target: [tar.gz]
  executableName: regbench-app
  icon: resources/icons
  category: Development;Electronics
  maintainer: The Regbench maintainers
  # Offers Regbench under "Open with" for bench files and maps.
  mimeTypes: [application/yaml, application/x-yaml, text/csv, application/xml]
  extraResources:
    - { from: resources/udev, to: udev }

# Built by the release workflow, which knows the homepage that a deb must name.
deb:
  fpm: [resources/udev/60-regbench.rules=/usr/lib/udev/rules.d/60-regbench.rules]

win:
  target: [nsis, zip]
  icon: resources/icons/512x512.png

nsis:
  oneClick: false
  # File associations need it.
  perMachine: true
  allowToChangeInstallationDirectory: true

mac:
  target: [dmg]
  icon: resources/icons/512x512.png
  category: public.app-category.developer-tools
