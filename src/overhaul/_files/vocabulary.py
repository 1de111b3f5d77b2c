"""Every word that the readers know, by meaning, in English, German, French, Spanish and Korean.

This is only a table: `phrases` looks words up in it. Case, accents and punctuation do not matter. "pump(s)" stands for
both forms, and marks the longer as a plural. A word may have several meanings. German and Korean compounds need no
entry if their parts have one.

    plain names     the parts of a header: "Hours to failure" is a unit, a filler and "fail"
    "status ..."    what a cell of a status column says
    "event ..."     what a row of a repair log says was done, beyond the words of a status
    "unit ..."      units of age, by their English plural; "scale ..." multiplies one
    "cell ..."      cells that stand in for a number or a date
    "month ..."     the months in a date
    "setting ..."   the parts of a fleet table's header that point to a setting of a study
"""

WORDS = {
    "filler": """
        en: of, the, in, at, to, on, or, and, is, has, was, for, until, till, when, so far, to date, value, data
        de: der, des, die, bis, zum, zur, am, im, bei, beim, oder, und, seit
        fr: de, du, des, d, la, le, l, à, au, en, jusqu, ou, et, depuis, avant
        es: del, el, al, hasta, o, y, desde
        ko: 의, 까지, 까지의, 시, 된""",
    # Ages.
    "age": """
        en: age(s), life, lives, lifetime(s), lifespan, life span, ttf, tte, futime, mileage
            runtime, uptime, tsn, csn, tow
        de: alter, lebensdauer, standzeit, laufzeit, laufleistung, nutzungsdauer
        fr: âge, durée de vie, vie, kilométrage, ancienneté
        es: edad, vida, vida útil, kilometraje, antigüedad
        ko: 수명, 나이, 연령, 주행거리, 연식""",
    "life": """
        en: life, lives, lifetime(s), lifespan, ttf
        de: lebensdauer, standzeit
        fr: durée de vie
        es: vida, vida útil
        ko: 수명""",
    "time": """
        en: time(s), t, distance
        de: zeit(en), strecke
        fr: temps
        es: tiempo(s), distancia
        ko: 시간, 기간, 거리, 시점""",
    "duration": """
        en: duration
        de: dauer
        fr: durée
        es: duración
        ko: 소요, 소요시간, 지속""",
    "use": """
        en: operating, operation, operational, op, running, run, service, in service, survival, usage, use, used
            flying, working, flight, on test, on wing, driven, power on
        de: betrieb, lauf, einsatz, nutzung, gefahrene
        fr: fonctionnement, marche, service, utilisation, exploitation, vol, parcourus
        es: funcionamiento, operación, uso, servicio, marcha, trabajo, trabajadas, vuelo, recorridos
        ko: 사용, 가동, 운전, 운용, 운영, 작동, 주행, 운행, 비행""",
    "elapsed": """
        en: total, elapsed, observed, observation, actual, test, follow up, exit, since new
            since installation, achieved
        de: gesamt
        fr: totale(s), écoulé
        es: totales, transcurrido
        ko: 총, 경과, 관측""",
    "cumulative": """
        en: cumulative, cum, accumulated, odometer, meter, meter reading, hourmeter, counter, hobbs, smu
        de: kumuliert(e), zähler, zählerstand, kilometerstand
        fr: cumulé(s), cumulée(s), compteur, horamètre
        es: acumulado(s), acumulada(s), horómetro, odómetro, contador
        ko: 누적, 적산, 계기""",
    "between": """
        en: between, tbf, gap(s), interarrival, inter arrival, since last, since previous, since repair, since overhaul
            since last overhaul, tso, tsr
        de: zwischen, abstand
        fr: entre
        es: entre
        ko: 간격, 간""",
    "since overhaul": "en: since overhaul, since last overhaul, tso",
    "distance": "en: odometer, mileage, distance  de: kilometerstand, laufleistung  fr: kilométrage  es: kilometraje",
    "summary": "en: summary, totals, overview, pivot  de: übersicht  fr: résumé, synthèse  es: resumen  ko: 요약",
    "current": """
        en: current, present, now, today, so far, to date
        de: aktuell(e), aktuelles, aktueller
        fr: actuel(le), actuelles
        es: actuales
        ko: 현재""",
    "calendar": """
        en: s, d, y, day, week, month, year, wk, yr
        de: woche, monat, jahr
        fr: jour, semaine, mois, année, an
        es: día, semana, mes, año
        ko: 일, 주, 월, 년, 연도, 년도""",
    "measure": "en: unit(s), uom, unit of measure, basis  de: einheit  fr: unité  es: unidad  ko: 단위",
    # Bounds on an age.
    "lower": """
        en: lower, low, lo, lb, left, l, min, minimum, earliest, xl, tl, tmin, ltime
        de: untere, unten, untergrenze, links, frühestens
        fr: inférieur(e), inf, gauche
        es: inferior, izquierda, mínimo
        ko: 하한, 최소""",
    "upper": """
        en: upper, high, hi, ub, right, r, u, max, maximum, latest, xr, tr, tu, tmax, rtime, rtrunc
        de: obere, oben, obergrenze, rechts, spätestens
        fr: supérieur(e), sup, droite
        es: superior, derecha, máximo
        ko: 상한, 최대""",
    "start": """
        en: start, started, starting, begin, beginning, began, initial, opened, tstart
        de: beginn, anfang
        fr: début
        es: inicio, inicial, comienzo
        ko: 시작, 개시, 착수""",
    "end": """
        en: end, ended, ending, stop, finish, finished, final, closed, completed, tstop
        de: ende
        fr: fin
        es: término
        ko: 종료, 끝, 완료""",
    "first of two": "en: 0, 1",
    "second of two": "en: 2",
    "opening": """
        en: start, started, starting, starttime, begin, beginning, from, lower, left, after, initial, tstart, t 0
            began, tl
        de: beginn, anfang, von, untere, untergrenze
        fr: début, inférieur(e)
        es: inicio, inicial, desde, inferior
        ko: 시작, 하한""",
    "from": "en: from  de: von, ab  fr: de  es: desde  ko: 부터",
    "until": "en: to, until, till  de: bis  fr: à  es: hasta  ko: 까지",
    "on": "en: on, in  de: ein",
    "off": "en: off, out  de: aus",
    "bound": """
        en: bound(s), limit, endpoint, interval, period
        de: grenze, intervall, schranke
        fr: borne, limite, intervalle
        es: cota, intervalo
        ko: 구간, 경계""",
    "after": "en: after  de: nach  fr: après  es: después  ko: 이후",
    "last": """
        en: last, previous, prior, prev
        de: letzte(r), zuletzt, vorherige
        fr: dernier, dernière, précédent(e)
        es: último, última, anterior
        ko: 마지막, 최종, 직전, 이전""",
    "found": """
        en: found, first, before, by, detected, detection, discovered, next
        de: erste(r), festgestellt, entdeckt, gefunden
        fr: premier, première, constat, constaté(e), détection
        es: primer(a), encontrado, detección, detectado
        ko: 발견, 최초""",
    "inspect": """
        en: inspect, inspected, inspection, insp, check, checked, seen, readout, visit
        de: inspektion, prüfung, geprüft, kontrolle
        fr: inspecté(s), contrôle, contrôlé(s), visite
        es: inspección, inspeccionado(s), inspeccionadas, revisión
        ko: 점검, 검사""",
    "good": """
        en: good, ok, working, alive, known, passed, pass, intact
        de: intakt, gut
        fr: bon(ne)
        es: bueno, buena
        ko: 정상, 양호""",
    "entry": """
        en: entry, entered, enter
        de: eintritt
        fr: entrée
        es: entrada
        ko: 진입""",
    "truncation": """
        en: truncation, truncated, truncate, trunc, trun, ltrunc, rtrunc
        de: trunkierung, stutzung
        fr: troncature
        es: truncamiento
        ko: 절단""",
    # Headers of a status.
    "fail": """
        en: fail(s), failure(s), failed, failing, broken, dead, died, death(s), breakdown(s), bad, cracked, defective
            break, burst
        de: ausfall, ausfälle, ausfällen, ausgefallen(e), defekt(e), störung(en), schaden, versagen
        fr: panne(s), défaillance(s), défaillant(s), défaillante(s), rupture(s), casse
        es: falla(s), fallo(s), avería(s), fallado(s), fallada(s), fallido(s), averiado(s), rotura(s)
        ko: 고장, 파손""",
    "suspend": """
        en: suspension(s), suspended, susp, censored, running, survived, survivor(s), surviving, in service, unfailed
            still running, still in service, not failed, non failure(s), withdrawn, withdrawal(s), runout(s), run out(s)
            active, alive, in operation, installed base, operating, working
        de: zensiert(e), in betrieb, überlebende, überlebt, nicht ausgefallen(e), intakt(e), durchläufer, bestand
        fr: censuré(s), censurée(s), en service, suspendu(s), suspendue(s), survivant(s), en marche
        es: censurado(s), censurada(s), suspensiones, suspendido(s), en servicio, sobreviviente(s), superviviente(s)
            en operación, funcionando
        ko: 중도절단, 관측중단, 가동중, 사용중, 운전중, 생존, 미고장""",
    "withdrawn": """
        en: suspension(s), suspended, susp, censored, withdrawn, withdrawal(s), runout(s), run out(s)
        de: zensiert(e), durchläufer
        fr: censuré(s), censurée(s), suspendu(s), suspendue(s)
        es: censurado(s), censurada(s), suspensiones, suspendido(s)
        ko: 중도절단, 관측중단""",
    "censor": """
        en: censor, censoring, cens, censorship, c, f s, f or s, s f, f c
        de: zensierung, zensur
        fr: censure
        es: censura
        ko: 중도절단""",
    "status": """
        en: status, state, event, outcome, result, e, observed
        de: zustand, ereignis, ergebnis
        fr: statut, état, évènement, résultat
        es: estado, estatus, evento, resultado, situación
        ko: 상태, 결과, 사건, 이벤트""",
    "finding": """
        en: finding(s), condition, disposition
        de: befund
        fr: constat
        es: condición, hallazgo
        ko: 판정, 구분""",
    "flag": """
        en: flag, indicator, ind, yes no, y n
        de: kennzeichen
        fr: indicateur
        es: indicador
        ko: 여부, 유무""",
    "type": """
        en: type, code, kind, category, class
        de: art, typ, kategorie
        fr: catégorie, nature
        es: tipo, código, categoría, clase
        ko: 유형, 종류, 코드, 형식""",
    "reason": """
        en: reason(s), cause(s), mode(s), why, mechanism, planned, preventive, scheduled
        de: grund, ursache, schadensbild
        fr: motif, raison
        es: motivo, causa, modo, razón
        ko: 사유, 원인, 모드, 이유""",
    # Counts.
    "count": """
        en: count(s), n, qty, quantity, quantities, freq, frequency, number of, no of, num of, nr of, number in state
            no in state, how many, multiplicity, occurrences, cnt, pcs
        de: anzahl, anz, stückzahl, stück, stk, menge, häufigkeit, zahl
        fr: nombre, nb, nbre, quantité, qté, effectif(s), fréquence
        es: cantidad, cant, frecuencia, recuento, conteo
        ko: 수, 수량, 개수, 갯수, 대수, 건수, 빈도, 도수""",
    "number": """
        en: number, no, num, nr, nbr, id, ident, identifier, name, index, row, seq, ref
        de: nummer, lfd, bezeichnung
        fr: numéro, identifiant, nom
        es: número, nro, identificador, nombre
        ko: 번호, 명, 순번, 연번""",
    "tally": "en: number, no, num  de: zahl  es: número",
    "weight": """
        en: weight(s), wt, amount, tally, repeats, replicates, observations, affected, group size, lot size
        de: gewicht
        fr: poids
        es: peso
        ko: 가중치""",
    "at risk": """
        en: inspected, tested, risk, at risk, risk set, entering, examined, exposed, checked, population
            sample size, sampled
            remaining, survivors, surviving, shipped, sold, fleet size
        de: geprüft(e), untersucht, unter risiko, verbleibend
        fr: inspecté(s), inspectées, testé(s), contrôlé(s), à risque, restant(s)
        es: inspeccionado(s), inspeccionadas, probado(s), en riesgo, restantes
        ko: 검사수, 점검수, 검사대수, 점검대수, 표본수""",
    # What a row is about.
    "thing": """
        en: unit(s), item(s), machine(s), asset(s), equipment(s), equip, system(s), sys, engine(s), device(s), tag
            specimen(s), sample(s), vehicle(s), truck(s), car(s), bus(es), train(s), locomotive(s), aircraft, ship(s)
            pump(s), motor(s), fan(s), compressor(s), turbine(s), generator(s), transformer(s), boiler(s), press(es)
            robot(s), crane(s), conveyor(s), gearbox(es), laser(s), drive(s), server(s), station(s), well(s), tail
            fleet no, fleet number, fleet id, assetnum
            functional location, floc, subject(s), case(s), record(s), blower(s), chiller(s), mill(s), excavator(s)
        de: einheit(en), maschine(n), anlage(n), gerät(e), systeme, pumpe(n), motoren, fahrzeug(e), aggregat(e)
            getriebe, probe(n), lüfter, verdichter, prüfling(e), technischer platz
        fr: unité(s), équipement(s), appareil(s), système(s), pompe(s), moteur(s), véhicule(s), engin(s), repère
            matériel(s), éprouvette(s), compresseur(s), ventilateur(s)
        es: unidad(es), máquina(s), equipo(s), activo(s), sistema(s), bomba(s), motores, vehículo(s), camión(es)
            probeta(s), compresor(es), ventilador(es)
        ko: 설비, 장비, 기계, 기기, 장치, 호기, 자산, 펌프, 모터, 엔진, 차량, 시편, 시료, 태그""",
    "part": """
        en: serial, s n, sn, part(s), component(s), piece(s), bearing(s), seal(s), valve(s), belt(s), tube(s), pipe(s)
            blade(s), lamp(s), bulb(s), battery, batterie(s), cell(s), tyre(s), tire(s), wheel(s), filter(s), tool(s)
            cable(s), board(s), module(s), sensor(s), spring(s), switch(es), relay(s), disk(s), hose(s), meters, main(s)
            position, breaker(s), insulator(s), capacitor(s), shaft(s), gear(s), roller(s), nozzle(s), impeller(s)
        de: serien, teil(e), bauteil(e), komponente(n), lager, dichtung(en), ventil(e), riemen, werkzeug(e)
        fr: série, pièce(s), composant(s), roulement(s), joint(s), vanne(s), courroie(s), organe(s)
        es: pieza(s), componente(s), rodamiento(s), sello(s), válvula(s), correa(s)
        ko: 일련, 시리얼, 부품, 베어링, 밸브, 벨트""",
    "serial": "en: serial, s n, sn  de: serien  fr: série  es: serie  ko: 일련, 시리얼",
    "group": """
        en: part number, part no, pn, p n, catalog, catalogue
            site, plant, model, type, make, manufacturer, maker, vendor, supplier, brand, batch, lot, group, region
            area, factory, base, depot, design, version, material, class, category, family, series, size, duty
            environment, treatment, customer, country, city, fleet, department, shift, operator, subset, variant, grade
            celsius, fahrenheit, kelvin, temperature, temp, volts, voltage, stress, load, speed, rpm, humidity, rating
        de: standort, werk, modell, typ, hersteller, lieferant, charge, los, gruppe, bereich, baureihe, werkstoff
            temperatur, spannung, drehzahl
        fr: usine, modèle, marque, fabricant, fournisseur, groupe, zone, atelier, matériau, tension, vitesse
        es: sitio, planta, modelo, tipo, marca, fabricante, proveedor, lote, grupo, zona, ubicación, temperatura, carga
        ko: 공장, 사업장, 현장, 모델, 기종, 형식, 제조사, 공급사, 업체, 로트, 그룹, 지역, 위치
            재질, 온도, 전압, 부하""",
    "place": """
        en: site, plant, factory, depot, base, region, area, city, country, customer, fleet
        de: standort, werk
        fr: usine, atelier
        es: sitio, planta, ubicación
        ko: 공장, 사업장, 현장, 지역""",
    "property": """
        en: repair(s), overhaul(s), inspections, visits, services, replacements, stage(s), phase(s), pole(s), teeth
            cylinder(s), previous, prior, cost(s), price, dollars, euros
            rate, capacity, power, diameter, hz, crew, people, workers, technicians, stops
            trips, alarms, spares
        de: reparaturen, stufen, kosten, preis, leistung, durchmesser
        fr: réparations, étages, coût(s), prix, puissance, diamètre
        es: reparaciones, etapas, costo(s), coste(s), precio, potencia, diámetro
        ko: 비용, 가격, 용량""",
    "statistic": """
        en: rank, probability, percent, percentile, reliability, unreliability, cdf, hazard, quantile, f, mr, ln, log
        de: rang, wahrscheinlichkeit
        fr: probabilité
        es: rango, probabilidad
        ko: 순위, 확률""",
    "remark": """
        en: remark(s), comment(s), note(s), text, description, details
        de: bemerkung(en), kommentar, notiz, beschreibung, anmerkung
        fr: remarque(s), commentaire(s), observations, libellé
        es: comentario(s), observaciones, nota(s), descripción
        ko: 비고, 메모, 설명, 내용""",
    # Dates.
    "date": """
        en: date, dated, dt, datetime, timestamp, since
        de: datum
        fr: date
        es: fecha
        ko: 일자, 날짜, 일시, 일""",
    "install": """
        en: install, installed, installation, commission, commissioned, commissioning, fitted, fitment, in service
            put in service, put into service, date in, year in, inservice
            laid, mounted, deployed, startup, start up
        de: verlege, einbau, eingebaut, inbetriebnahme, montage, installiert, in betrieb seit
        fr: mise en service, pose, posé(e), installé(e)
        es: instalación, instalado, instalada, puesta en servicio, puesta en marcha, montaje, alta
        ko: 매설, 설치, 장착, 가동개시, 도입""",
    "made": """
        en: vintage, purchased, purchase, built, build, manufactured, manufacture, constructed, construction
        de: bau, herstellung
        fr: fabrication
        es: fabricación, construcción
        ko: 제조, 제작""",
    "remove": """
        en: removal(s), removed, remove, replaced, replacement(s), retired, retirement(s), decommission, decommissioned
            decommissioning, date out, year out, out of service, scrapped, changeout(s), change out(s)
        de: ausbau(ten), ausgebaut(e), austausch, ausgetauscht, tausch, außerbetriebnahme, demontage
        fr: dépose(s), déposé(e), retrait(s), remplacement(s), remplacé(e), mise hors service, démontage
        es: retiro(s), retirada, retirado(s), reemplazo(s), sustitución, desmontaje, baja(s), cambio(s)
        ko: 교체, 철거, 탈거, 제거, 폐기""",
    # What is not a life.
    "work": """
        en: repair, repaired, downtime, down, outage, stoppage, labor, labour, man, wrench, maintenance, work
            wo, workorder, order, job, ticket, notification, malfunction, technician, restore, restored, shutdown
            wonum, spent, taken, lost, fix, actlabhrs
        de: reparatur, instandsetzung, instandhaltung, wartung, stillstand, auftrag, arbeit, meldung, techniker
        fr: réparation, intervention, arrêt, ordre, ot, travail, travaux, indisponibilité, technicien
        es: reparación, parada, paro, orden, mantenimiento, intervención, técnico
        ko: 수리, 정비, 보수, 보전, 작업, 정지, 지시, 오더, 복구""",
    "downtime": "en: downtime, ttr, mttr, time to repair, time to restore  de: ausfalldauer, störungsdauer",
    "reading": """
        en: wear, thickness, crack, cracks, depth, vibration, reading, readings, measurement, measured, degradation
            increase, decrease, loss, drift, level, clearance, tread, corrosion, inches, mm, microns, mils, resistance
        de: verschleiß, dicke, wandstärke, riss, risslänge, tiefe, schwingung, messwert, messung, abnutzung
        fr: usure, épaisseur, fissure, profondeur, mesure, relevé, dégradation
        es: desgaste, espesor, grieta, profundidad, vibración, lectura, medición, medida
        ko: 마모, 마모량, 두께, 균열, 깊이, 진동, 측정, 측정값, 열화""",
    # Statuses.
    "status failed": """
        en: f, fail, fails, failed, failure, broken, broke, dead, died, death, event, defective, faulty, cracked
            worn out, failed in service, unserviceable, inoperative, not working, not ok, nok, fractured
        de: ausgefallen, ausfall, defekt, kaputt, gebrochen, bruch, versagt, schaden, n i o, nio
        fr: défaillant(e), défaillance, panne, en panne, cassé(e), rompu(e), rupture, défectueux, défectueuse, hs
        es: falla, fallo, falló, fallado, fallada, fallido, fallida, avería, averiado, averiada, roto, rota, rotura
            defectuoso, defectuosa
        ko: 고장, 파손, 불량, 고장남, 고장발생""",
    "status running": """
        en: s, susp, suspend, suspended, suspension, c, cens, censor, censored, running, working, operating, in service
            active, alive, ok, survived, survivor, surviving, survive, unfailed, in operation, operational, in use
            good, intact, functioning, functional, runout, run out, pass, passed, withdrawn, healthy, serviceable
            uncracked, nonfailure
        de: in betrieb, im einsatz, läuft, laufend, intakt, zensiert, suspendiert, überlebt, aktiv, i o, io, in ordnung
            funktionsfähig, funktioniert, durchläufer, betriebsbereit
        fr: en service, en marche, en fonctionnement, en fonction, en exploitation, fonctionne, fonctionnel(le)
            opérationnel(le), censuré(e), suspendu(e), survivant(e), actif, intacte, bon
        es: en servicio, en operación, en funcionamiento, en marcha, en uso, funcionando, funciona, operando, operativo
            operativa, censurado, censurada, censura, suspendido, suspendida, activo, activa, sobreviviente
            superviviente, intacto, bueno
        ko: 정상, 가동, 가동중, 사용중, 운전중, 운영중, 운용중, 작동, 작동중, 정상가동, 정상작동, 양호, 생존, 중도절단
            관측중단, 중단, 미고장, 무고장, 고장없음""",
    "status censored": """
        en: censored, censoring, censor, cens, cen
        de: zensiert
        fr: censuré(e), censure
        es: censurado, censurada, censura
        ko: 중도절단, 관측중단""",
    "status preventive": """
        en: preventive, preventative, prev, pm, planned, scheduled, proactive, predictive, pdm
        de: vorbeugend(e), vorbeugender, präventiv(e), geplant(e), geplanter, planmäßig, wartung
        fr: préventif, préventive, planifié(e), programmé(e), systématique
        es: preventivo, preventiva, programado, programada, planificado, planificada
        ko: 예방, 예방정비, 예방보전, 예방교체, 계획정비, 계획교체, 정기정비, 정기교체""",
    "status corrective": """
        en: corrective, corr, cm, breakdown, unplanned, unscheduled, emergency, reactive
        de: korrektiv(e), ungeplant(e), ungeplanter, außerplanmäßig, störung
        fr: correctif, curatif, curative, imprévu(e)
        es: correctivo, correctiva, imprevisto, emergencia
        ko: 사후, 사후정비, 사후보전, 고장정비, 고장수리, 고장교체, 돌발, 돌발고장, 긴급정비""",
    "status exact": """
        en: exact, e, observed, complete, uncensored, exact failure, observed failure
        de: exakt, unzensiert
        fr: exacte
        es: exacto, exacta
        ko: 정확, 완전""",
    "status left": """
        en: left, l, lc, lcens, leftcensored, failed before, found failed, already failed, failed by, before
        de: links, linkszensiert
        fr: gauche
        es: izquierda
        ko: 좌측, 왼쪽, 좌, 좌측중도절단, 좌중도절단, 좌측관측중단""",
    "status interval": """
        en: interval, i, int, ic, icens, intervalcensored, failed between, between
        de: intervall, intervallzensiert
        fr: intervalle
        es: intervalo
        ko: 구간, 구간중도절단, 구간관측중단""",
    "status right": """
        en: right, r, rc, rcens, rightcensored
        de: rechts, rechtszensiert
        fr: droite
        es: derecha
        ko: 우측, 오른쪽, 우, 우측중도절단, 우중도절단, 우측관측중단""",
    "status repair": """
        en: repair, repaired
        de: reparatur, repariert, instandsetzung
        fr: réparation, réparé(e)
        es: reparación, reparado, reparada
        ko: 수리""",
    "status end": """
        en: end, end of observation, end of history
        de: ende, beobachtungsende
        fr: fin
        es: fin
        ko: 종료, 관측종료""",
    "status not": """
        en: not, no, non, never, without
        de: nicht, kein, ohne
        fr: non, pas, sans, aucun(e)
        es: no, sin
        ko: 아님, 없음""",
    "status filler": """
        en: still, yet, did, is, has, unit, maintenance, work, replacement, removal, change, order
        de: noch, ist, instandhaltung, austausch, tausch
        fr: encore, toujours, à, par, de, remplacement, entretien
        es: aún, todavía, por, la, a, con, mantenimiento, cambio, reemplazo
        ko: 중, 됨""",
    "status yes": "en: yes, y, true  de: ja, wahr  fr: oui, vrai  es: sí, verdadero  ko: 예, 네",
    "status no": "en: no, n, false  de: nein, falsch  fr: non, faux  es: no, falso  ko: 아니오, 아니요",
    "status yes and no": "en: t f  de: j n  fr: o n  es: s n  ko: o x, 유 무",
    # Events in a repair log.
    "event failure": """
        en: failures, fault(s), breakdowns, break down, repairs, malfunction, defect, fix, fixed, trip, tripped, em, bd
            forced outage, minimal repair
        de: ausfälle, störungen, fehler, reparaturen, entstörung, störungsbehebung
        fr: pannes, dépannage, défaut, corrective
        es: fallas, fallos, averías
        ko: 결함, 장애, 고장수리""",
    "event overhaul": """
        en: overhaul(s), overhauled, oh, o h, rebuild, rebuilt, refurbishment, refurbished, refurbish, reconditioned
            reconditioning, recondition, turnaround, major service
        de: überholung, überholt, generalüberholung, grundüberholung, revision
        fr: révision, révisé(e), rénovation, remise en état, grande visite
        es: revisión general, reacondicionamiento, reacondicionado, reconstrucción, mantenimiento mayor
        ko: 오버홀, 분해정비, 대정비, 대수리, 창정비""",
    "event upkeep": "en: service, serviced, servicing  de: gewartet",
    "event replacement": """
        en: replacement(s), replaced, replace, renewal, renewed, changeout, change out, changed, change, exchange
            exchanged, swap, swapped
        de: austausch, ausgetauscht, tausch, getauscht, ersatz, ersetzt, erneuerung, erneuert, wechsel
        fr: remplacement, remplacé(e), changement, échange, renouvellement
        es: reemplazo, reemplazado, reemplazada, sustitución, sustituido, cambio, renovación
        ko: 교체, 교환, 예방교체, 계획교체, 정기교체, 고장교체""",
    "event end": """
        en: ended, stop, end of record(s), end of log, end of data, end of study, end of test, end of service, eoo
            last seen, last reading, current, current age, today, now, cutoff, cut off, retired, retirement, scrapped
            sold, decommissioned, decommissioning, disposed
        de: ende der beobachtung, stichtag, aktuell, stillgelegt, stilllegung, außerbetriebnahme, verschrottet, verkauft
        fr: fin d'observation, fin de suivi, actuel, mise hors service, réformé(e), rebut, vendu(e)
        es: fin de observación, fin de la observación, actual, baja, retirado, retirada, desguazado, vendido
        ko: 관찰종료, 현재, 폐기, 매각""",
    "event start": """
        en: start, started, begin, entry, entered, start of observation, start of record(s), start of log, first seen
        de: beginn, anfang, beobachtungsbeginn
        fr: début, début d'observation, début de suivi
        es: inicio, inicio de observación, comienzo
        ko: 시작, 관측시작, 관찰시작""",
    "event new": """
        en: new, commissioned, commissioning, commission, installed, installation, install, put in service
            put into service, entry into service, delivered, delivery
        de: neu, inbetriebnahme, in betrieb genommen, installiert, einbau
        fr: neuf, neuve, mise en service, mis en service, installé(e)
        es: nuevo, nueva, puesta en marcha, puesta en servicio, instalación, instalado, instalada, alta
        ko: 신규, 설치, 가동개시, 도입""",
    "event other": """
        en: inspection(s), inspected, check, checked, reading, meter reading, lubrication, greasing, cleaning
            calibration, oil change, no fault found, nff
        de: inspektion, prüfung, kontrolle, ablesung, schmierung, reinigung, kalibrierung, ölwechsel
        fr: contrôle, visite, relevé, graissage, nettoyage, étalonnage, vidange
        es: inspección, lectura, lubricación, engrase, limpieza, calibración, cambio de aceite
        ko: 점검, 검사, 정기점검, 윤활, 급유, 청소, 교정""",
    "event void": """
        en: cancelled, canceled, can, rejected, void, voided, duplicate, deleted
        de: storniert, abgelehnt, gelöscht
        fr: annulé(e), rejeté(e)
        es: cancelado, cancelada, anulado, anulada, rechazado, rechazada
        ko: 취소, 반려""",
    "event filler": """
        en: major, minor, general, full, routine, annual, and
        de: große, kleine
        fr: général(e), majeur(e), mineur(e)
        es: mayor, menor""",
    # Cells.
    "cell missing": """
        en: na, n a, nan, nat, null, none, nil
        de: k a
        fr: n d, néant
        es: s d
        ko: 없음, 해당없음""",
    "cell none": "en: none, nil  de: kein, keine  fr: aucun, aucune, néant  es: ninguno, ninguna  ko: 없음",
    "cell no fault": """
        en: nff, ntf, no fault, no fault found, no trouble found, no defect, test ended, test end, end of test, eot
            end of study, terminated, stopped, sold, lost, spare, new, replaced""",
    "cell not yet": """
        en: not yet, tbd, no, ongoing, present, current, not removed, still installed, open
        de: noch nicht, offen
        fr: pas encore, en cours
        es: aún no, todavía no, en curso
        ko: 아직, 현재""",
    "cell gone": """
        en: withdrawn, runout, run out, sold, disposed, lost, stolen, abandoned, dismantled, discarded, renewed, changed
            exchanged, swapped, terminated, test ended, end of test, overhauled, rebuilt, inactive
        de: stillgelegt, verschrottet, verkauft, durchläufer, erneuert
        fr: réformé(e), rebut, vendu(e), hors service
        es: desguazado, vendido, vendida, fuera de servicio
        ko: 매각""",
    "cell to come": """
        en: due, overdue, to be, pending, awaiting, needs, needed, required, recommended
        de: fällig, ausstehend
        fr: prévu(e), en attente
        es: pendiente, previsto
        ko: 예정""",
    "cell present": """
        en: running, working, operating, in service, active, alive, in operation, operational, in use, functioning
        de: in betrieb, im einsatz, läuft, laufend, aktiv
        fr: en service, en marche, en fonctionnement, en fonction, en exploitation, actif
        es: en servicio, en operación, en funcionamiento, en marcha, en uso, funcionando, operando, activo, activa
        ko: 가동, 가동중, 사용중, 운전중, 운영중, 운용중, 작동중, 정상가동""",
    "cell infinite": "en: inf, infinity, infinite  de: unendlich  fr: infini  es: infinito  ko: 무한, 무한대",
    "cell total": """
        en: total(s), subtotal(s), sub total, grand total, sum, overall, overall result, fleet total, σ
        de: summe(n), gesamt, gesamtsumme, zwischensumme, gesamtergebnis, insgesamt
        fr: totaux, sous total, total général, somme
        es: totales, suma, total general
        ko: 합계, 합 계, 총계, 소계, 총합계, 총합, 계""",
    "cell average": """
        en: mean, average, avg, median, max, min, maximum, minimum, count, mtbf, mttf, std dev, stdev
        de: mittelwert, durchschnitt
        fr: moyenne
        es: promedio, media
        ko: 평균""",
    # Units of age.
    "unit seconds": "en: second(s), sec(s), s  de: sekunde(n), sek  fr: seconde(s)  es: segundo(s), seg  ko: 초",
    "unit minutes": "en: minute(s), min(s), mm ss  de: minuten  es: minuto(s)  ko: 분",
    "unit hours": """
        en: hour(s), hr(s), h, hh mm, h mm, hh mm ss, h mm ss, fh
        de: stunde(n), std, bh
        fr: heure(s)
        es: hora(s)
        ko: 시간""",
    "unit days": "en: day(s), d  de: tage(n)  fr: jour(s), j  es: día(s)  ko: 일, 일수",
    "unit weeks": "en: week(s), wk(s)  de: woche(n)  fr: semaine(s)  es: semana(s)  ko: 주",
    "unit months": "en: month(s), mo(s), mth(s)  de: monat(e), monaten  fr: mois  es: mes(es)  ko: 개월, 월, 개월수",
    "unit years": """
        en: year(s), yr(s), y
        de: jahr(e), jahren
        fr: an(s), année(s)
        es: año(s), anios
        ko: 년, 년수, 연수, 연도, 년도""",
    "unit km": "en: km(s), kilometre(s), kilometer(s)  de: kilometern  es: kilómetro(s)  ko: 킬로미터",
    "unit miles": "en: mile(s), mi  de: meilen  fr: milles  es: millas  ko: 마일",
    "unit cycles": """
        en: cycle(s), cyc
        de: zyklen, lastwechsel, lastspiele, schwingspiele, schaltspiele
        es: ciclo(s)
        ko: 사이클, 회, 횟수""",
    "unit revolutions": "en: revolution(s), revs  de: umdrehungen  fr: tours  es: revoluciones  ko: 회전, 회전수",
    "unit operations": "en: operation(s), ops  de: schaltungen  fr: manoeuvres, manœuvres  es: operaciones, maniobras",
    "unit starts": "en: starts  fr: démarrages  es: arranques",
    "unit landings": "en: landing(s)  de: landungen  fr: atterrissages  es: aterrizajes",
    "unit flights": "en: flights  de: flüge  fr: vols  es: vuelos",
    "unit actuations": "en: actuations  de: betätigungen",
    "unit strokes": "en: strokes  de: hübe  fr: coups  es: golpes  ko: 타수",
    "unit shots": "en: shots  de: schuss  es: disparos",
    "unit rounds": "en: rounds",
    "unit demands": "en: demands",
    "scale hundred": "en: hundred(s)  de: hundert  fr: centaines  es: cientos",
    "scale thousand": "en: thousand(s), kilo, k  de: tausend, tsd  fr: millier(s)  es: mil, miles de  ko: 천",
    "scale million": "en: million(s), mega  de: millionen, mio  es: millón(es)  ko: 백만",
    # Months.
    "month 1": "en: january, jan  de: januar, jän  fr: janvier, janv  es: enero, ene",
    "month 2": "en: february, feb, febr  de: februar  fr: février, févr, fév  es: febrero",
    "month 3": "en: march, mar, marc  de: märz, mrz  fr: mars  es: marzo",
    "month 4": "en: april, apr, apri  fr: avril, avr  es: abril, abr",
    "month 5": "en: may  de: mai  es: mayo",
    "month 6": "en: june, jun  de: juni  fr: juin  es: junio",
    "month 7": "en: july, jul  de: juli  fr: juillet, juil  es: julio",
    "month 8": "en: august, aug, augu  fr: août  es: agosto, ago",
    "month 9": "en: september, sep, sept  fr: septembre  es: septiembre",
    "month 10": "en: october, oct, octo  de: oktober, okt  fr: octobre  es: octubre",
    "month 11": "en: november, nov, nove  fr: novembre  es: noviembre",
    "month 12": "en: december, dec, dece  de: dezember, dez  fr: décembre  es: diciembre, dic",
    # Settings.
    "setting weibull": "en: weibull  ko: 와이블",
    "setting greek": "en: beta, β, η",
    "setting parameter": """
        en: parameter, param, factor, fitted, estimate, estimated, est
        de: faktor
        fr: paramètre, taux
        es: parámetro, tasa
        ko: 모수, 파라미터""",
    "setting shape": "en: beta, β, shape, slope  de: form  fr: forme  es: forma  ko: 형상, 베타",
    "setting weibull scale": """
        en: eta, η, scale, characteristic life, char life
        de: charakteristische lebensdauer, skalen
        fr: échelle, durée de vie caractéristique, vie caractéristique
        es: escala, vida característica
        ko: 척도, 특성수명, 에타""",
    "setting law": """
        en: alpha, α, lambda, λ, theta, θ, k, gamma, γ, μ, σ, mtbf, mttf, mean life, average life, median life, b10, l10
            b 10, l 10, t 63, expected life
            failure rate, hazard rate, mean time to failure, mean time between failures
        de: ausfallrate, mittlere lebensdauer
        fr: taux de défaillance, durée de vie moyenne
        es: tasa de fallos, tasa de fallas, vida media
        ko: 고장률, 평균수명""",
    "setting family": "en: distribution, law  de: verteilung  fr: loi  es: distribución  ko: 분포",
    "setting cost": "en: cost(s), price  de: kosten  fr: coût(s)  es: costo(s), coste(s)  ko: 비용, 비",
    "setting money": "en: usd, eur, gbp, chf, krw, dollars, euros, per, each, unit, average, avg, rate",
    "setting overhaul": "en: ratio, overhaul, service, spare, part(s), renewal  de: überholung  fr: révision",
    "setting preventive cost": "en: cp, c p, cpm",
    "setting failure cost": "en: cf, c f, cc, cu, ccm",
    "setting discount": """
        en: discount, discounting, interest, wacc
        de: zins, zinssatz, kalkulationszins, diskontsatz
        fr: actualisation
        es: descuento
        ko: 할인율, 이자율""",
}
