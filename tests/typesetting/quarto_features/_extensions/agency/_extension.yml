title: Agency
contributes:
  filters: [agency.lua]
  shortcodes: [shout.lua]
