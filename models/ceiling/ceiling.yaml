# ETCS ceiling speed monitoring, after SUBSET-026, 3.13.9.2 and 3.13.10.3. Speeds are in 0.1 km/h.
name: ceiling
constants: {Vmax: 6000}
types:
  Speed: {range: [0, Vmax]}
  Odo: {struct: {est: Speed, mrsp: Speed, allowRevokeEB: Bool}}
  Status: {enum: [NORMAL, OVERSPEED, WARNING, INTERVENTION]}
  Brake: {enum: [NO_CMD, SB_CMD, EB_CMD]}
variables: {pastWarn: Bool, pastSbi: Bool, pastEbi: Bool}   # the last reading, for the invariants
channels:
  odo: {kind: input, type: Odo}
  dmi: {kind: output, type: Status}
  tiu: {kind: output, type: Brake}
functions:
  # A margin grows evenly from `low` at a limit of 110 km/h to `high` at one of `knee`.
  margin:
    parameters: {low: Int, high: Int, knee: Int}
    value: low + (min(max(odo.mrsp, 1100), knee) - 1100) * (high - low) / (knee - 1100)
  over: {value: odo.est > odo.mrsp}
  overWarn: {value: "odo.est > odo.mrsp + margin(40, 50, 1400)"}
  overSbi: {value: "odo.est > odo.mrsp + margin(55, 100, 2100)"}
  overEbi: {value: "odo.est > odo.mrsp + margin(75, 150, 2100)"}
  answer:   # to each reading; step 0 has none
    parameters: {status: Status, brake: Brake}
    do: if odo? { dmi!<status>; tiu!<brake>; pastWarn := overWarn(); pastSbi := overSbi(); pastEbi := overEbi() }
requirements:
  REQ-t2: Overspeed status when V_est > V_MRSP.
  REQ-t3: Warning status when V_est > V_MRSP + dV_warning.
  REQ-t4: Service brake when V_est > V_MRSP + dV_sbi.
  REQ-t5: Emergency brake when V_est > V_MRSP + dV_ebi.
  REQ-r0: Emergency brake revoked at standstill, or at V_est <= V_MRSP if Q_NVEMRRLS allows.
  REQ-r1: Overspeed, warning and service brake revoked when V_est <= V_MRSP.
invariants:
  ebi: pastEbi implies at(Monitor.emergency) == 1
  sbi: pastSbi implies at(Monitor.emergency) + at(Monitor.service) == 1
  ordered: (pastEbi implies pastSbi) and (pastSbi implies pastWarn)
machines:
  Monitor:
    nodes:
      normal: {enter: "answer(NORMAL, NO_CMD)"}
      overspeed: {enter: "answer(OVERSPEED, NO_CMD)"}
      warning: {enter: "answer(WARNING, NO_CMD)"}
      service: {enter: "answer(INTERVENTION, SB_CMD)"}
      emergency: {enter: "answer(INTERVENTION, EB_CMD)"}
    transitions:
      Start: {from: initial, to: normal}
      Overspeed: {from: normal, to: overspeed, trigger: "odo?", guard: over(), priority: 1, requirements: [REQ-t2]}
      Warn: {from: [normal, overspeed], to: warning, trigger: "odo?",
             guard: overWarn(), priority: 2, requirements: [REQ-t3]}
      Brake: {from: [normal, overspeed, warning], to: service, trigger: "odo?",
              guard: overSbi(), priority: 3, requirements: [REQ-t4]}
      Trip: {from: [normal, overspeed, warning, service], to: emergency, trigger: "odo?",
             guard: overEbi(), priority: 4, requirements: [REQ-t5]}
      Revoke: {from: [overspeed, warning, service], to: normal, trigger: "odo?",
               guard: not over(), priority: 1, requirements: [REQ-r1]}
      Release: {from: emergency, to: normal, trigger: "odo?",
                guard: odo.est == 0 or (odo.allowRevokeEB and not over()), priority: 1, requirements: [REQ-r0]}
      # Any other reading gets the same answer again.
      KeepNormal: {from: normal, to: normal, trigger: "odo?"}
      KeepOverspeed: {from: overspeed, to: overspeed, trigger: "odo?"}
      KeepWarning: {from: warning, to: warning, trigger: "odo?"}
      KeepService: {from: service, to: service, trigger: "odo?"}
      KeepEmergency: {from: emergency, to: emergency, trigger: "odo?"}
