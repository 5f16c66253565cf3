"""The words that head an FMEA's columns, by idea.

English, German, French, Spanish, Portuguese, Italian, simplified and traditional Chinese, Japanese and Korean.
Case, accents, a plural's "s" and one slip in a long word do not matter. The longest phrase wins over its parts.
"""

IDEAS = {
    "S": """severity, sev, sever, severe, seriousness, gravity, serverity, bedeutung, schwere, schweregrad, bed,
        fehlerschwere, gravité, sévérité, grav, severidad, gravedad, severidade, gravidade, gravità, severità, 严重度,
        严重性, 严重程度, 严酷度, 嚴重度, 嚴重性, 嚴重程度, 厳しさ, 影響度, 重大度, 重大性, 深刻度, 重篤度, 影响度,
        심각도, 심각성, 영향도""",
    "O": """occurrence, occ, occur, ocurence, occurance, occurr, ocur, ocor, auftreten, auftretenswahrscheinlichkeit,
        auftrittswahrscheinlichkeit, eintrittswahrscheinlichkeit, auftritt, apparition, ocurrencia, ocorrência,
        occorrenza, accadimento, 频度, 发生度, 发生率, 发生频率, 频率, 发生概率, 頻度, 發生度, 發生率, 頻率, 発生度,
        発生頻度, 発生率, 발생도, 발생빈도, 빈도""",
    "D": """detection, det, detect, detectability, detectable, detective, dectection, nondetection, entdeckung,
        entdeckungswahrscheinlichkeit, entdeckbarkeit, erkennung, détectabilité, detección, detectabilidad, detecção,
        deteção, detectabilidade, rilevabilità, rilevazione, rilevamento, individuabilità, 探测, 检测, 检出, 难检度,
        探測, 檢測, 偵測, 檢出, 難檢度, 検出, 検知, 검출, 탐지, 감지""",
    # These name a factor only where no better column does.
    "S?": "impact, consequence, impacto, impatto",
    "O?": """probability, prob, likelihood, frequency, freq, wahrscheinlichkeit, häufigkeit, probabilité, fréquence,
        probabilidad, frecuencia, probabilidade, frequência, probabilità, frequenza, 概率, 可能性, 機率, 確率, 확률""",
    "rpn": """rpn, rpz, npr, ipr, npn, risk priority number, risk priority, risk score, risk number, criticality,
        risikoprioritätszahl, criticité, criticidad, criticidade, priorité de risque, prioridad de riesgo,
        prioridade de risco, priorità di rischio, priorità del rischio, 风险顺序数, 风险优先, 风险系数, 風險優先,
        風險順序數, 危険優先, リスク優先, 致命度, 위험우선순위, 위험도""",
    "priority": """ap, action priority, aufgabenpriorität, priorité d action, prioridad de acción, prioridade de ação,
        priorità d azione, 措施优先级, 措施優先級, 処置優先度, 조치우선순위""",
    "mode": """failure mode, failuremode, fail mode, mode of failure, mode, failure type, type of failure, fehlerart,
        fehlerarten, fehlermodus, ausfallart, fehlermöglichkeit, fehlfunktion, modo, modi, modalità, 失效模式,
        故障模式, 失效形式, 失效型態, 故障モード, 不良モード, 고장형태, 고장모드, 고장유형, 불량유형""",
    "failure": """failure, fm, fault, defect, error, malfunction, fehler, ausfall, défaillance, défaut, falla, fallo,
        falha, guasto, difetto, 失效, 故障, 不具合, 고장, 불량""",
    "hazard": "risk, hazard, issue, problem, description, risiko, risque, riesgo, risco, rischio, 风险, 風險, リスク",
    "effect": """effect, fe, effekt, fehlerfolge, fehlerfolgen, folge, folgen, auswirkung, auswirkungen,
        fehlerauswirkung, effet, efecto, efeito, effetto, effetti, consecuencia, conseguenza, conseguenze, 后果, 影响,
        後果, 影響, 效應, 效应, 영향""",
    "cause": """cause, fc, mechanism, ursache, ursachen, fehlerursache, fehlerursachen, causa, 原因, 起因, 机理, 機理,
        要因, 원인""",
    "item": """item, component, part, system, subsystem, assembly, subassembly, subcomponent, element, module, unit,
        equipment, asset, machine, product, process, step, operation, station, activity, bauteil, komponente,
        baugruppe, systemelement, prozess, prozessschritt, arbeitsgang, merkmal, composant, système, ensemble, pièce,
        organe, étape, processus, équipement, produit, componente, elemento, sistema, subsistema, pieza, proceso,
        etapa, paso, operación, equipo, peça, processo, operação, equipamento, fase, operazione, 项目, 部件, 零件,
        组件, 系统, 工序, 过程, 步骤, 項目, 組件, 系統, 製程, 過程, 步驟, 品目, 部品, 工程, アイテム, 構成品, 항목,
        부품, 공정, 품목, 제품""",
    "focus": """focus element, process step station, fokuselement, 关注要素, 關注要素,
        フォーカスエレメント, 초점요소""",
    "higher": "next higher, process item system, nächsthöhere, 上一较高, 上一較高, 上位レベル, 상위수준",
    "lower": "next lower, work element, nächstniedrigere, 下一较低, 下一較低, 下位レベル, 하위수준",
    "function": "function, funktion, fonction, función, função, funções, funzione, funzioni, 功能, 機能, 기능",
    "id": """id, no, nr, num, number, ref, reference, code, index, line, row, pos, position, sn, sr, sl, serial, lfd,
        nummer, numéro, n, repère, referencia, riferimento, rif, 序号, 编号, 序號, 編號, 項次, 番号, 번호, 순번""",
    "control": """control, safeguard, barrier, kontrolle, kontrollen, prüfung, kontrollmassnahmen, contrôle, maîtrise,
        controlli, controllo, 控制, 管制, 管理, 관리""",
    "prevention": """prevention, preventive, preventative, vermeidung, prevención, preventivo, preventiva, prevenção,
        prevenzione, preventivi, 预防, 預防, 予防, 예방""",
    "action": """action, measure, mitigation, countermeasure, massnahme, massnahmen, abstellmassnahme,
        abstellmassnahmen, mesure, acción, acciones, medida, ação, ações, azione, azioni, 措施, 对策, 對策, 対策, 処置,
        조치, 대책""",
    "recommended": """recommended, recommendation, proposed, corrective, planned, empfohlene, recommandée, recomendada,
        correctiva, corretiva, raccomandata, raccomandate, correttiva, correttive, 建议, 建議, 推奨, 권고""",
    "taken": """taken, implemented, evidence, getroffene, ergriffene, durchgeführte, nachweis, prise, réalisée, preuve,
        tomada, evidencia, intraprese, evidenza, 采取, 採取, 证据, 実施, 증거, 조치내용, 조치결과""",
    "owner": """owner, responsible, responsibility, resp, assigned to, assignee, verantwortlich, verantwortlicher,
        verantwortung, responsable, pilote, responsável, responsabile, 责任, 负责, 責任, 負責, 担当, 책임, 담당""",
    "due": """due, deadline, target date, target completion, termin, zieltermin, frist, geplantes, échéance, délai,
        plazo, fecha objetivo, fecha límite, prazo, scadenza, 目标完成, 目標完成, 计划完成, 期限, 完了予定, 목표완료,
        완료예정""",
    "completed": """completion date, date completed, completed, fertigstellungsdatum, erledigt, 完成日期, 完了日,
        완료일""",
    "status": "status, statut, état, estado, situação, stato, 状态, 狀態, 状況, 状態, ステータス, 상태",
    "characteristic": """special characteristic, special char, sc, cc, besondere merkmale, caractéristique spéciale,
        característica especial, caratteristica speciale, 特殊特性, 특별특성""",
    # The classic form's heading for the special characteristic. Beside a word such as "risk", it heads a verdict.
    "class": "class, classification, klasse, clasificación, classificação, classe, 级别",
    "revised": """revised, new, after, post, residual, final, result, resulting, rerating, rerated, improved,
        optimization, optimisation, reassessment, mitigated, target, future, neu, nach, optimierung, verbessert,
        verbesserter, ergebnis, après, nouvelle, nouveau, résiduel, résiduelle, résultat, révisée, nuevo, nueva,
        después, revisada, revisado, resultado, novo, nova, após, nuovo, dopo, risultati, residuo, 改进后, 改善后,
        措施后, 措施结果, 优化, 改善後, 措施結果, 優化, 対策後, 処置結果, 最適化, 개선후, 조치후, 최적화, 효과평가""",
    "initial": """initial, current, before, pre, original, existing, present, inherent, aktuell, aktuelle, derzeitige,
        derzeitiger, vor, actuel, actuelle, avant, initiale, actual, inicial, antes, atual, atuais, attuale, attuali,
        iniziale, 现行, 当前, 現行, 改善前, 対策前, 현재""",
    "expert": """expert, rater, assessor, evaluator, panelist, panellist, seat, respondent, participant, team member,
        decision maker, rated by, scored by, experte, bewerter, bewertet von, évaluateur, coté par, experto, evaluador,
        especialista, avaliador, esperto, valutatore, 专家, 專家, 评价人, 専門家, 評価者, 전문가, 평가자""",
    "weight": "weight, gewicht, gewichtung, poids, peso, 权重, 權重, 重み, 가중치",
    "agreed": "agreed, consensus, konsens, consenso, 共识, 合意, 합의",
    "pooled": "pooled, mean, average, avg, mittelwert, moyenne, media, promedio, 平均, 평균",
    "factor": "factor, faktor, facteur",
    "cost": "cost, kosten, coût, costo, coste, custo, 成本, コスト, 비용",
    # Words that add nothing to a label.
    "filler": """potential, possible, of, the, or, and, to, name, sub, main, rating, rank, ranking, score, value,
        level, scale, fmea, dfmea, pfmea, design, mögliche, möglicher, potenzielle, potenzieller, bewertung, de, du,
        des, la, del, do, da, di, della, potentiel, potentielle, potencial, potenziale, note, indice, sous, 设计, 名称,
        名稱, 潜在, 潛在, 度, 数, 數, 的, 名, 도, 명""",
}

# These stand for two ideas.
COMPOUNDS: dict[str, tuple[str, ...]] = {
    "function of the process step": ("function", "focus"),
    "vermeidungsmassnahme": ("prevention", "action"),
    "vermeidungsmassnahmen": ("prevention", "action"),
    "entdeckungsmassnahme": ("D", "action"),
    "entdeckungsmassnahmen": ("D", "action"),
    "prufmassnahmen": ("D", "control"),
}

# Besides S, O and D: Bedeutung, Auftreten, Entdeckung; gravité, fréquence, non-détection; probabilità, rilevabilità.
LETTERS = {"s": "S", "o": "O", "d": "D", "b": "S", "a": "O", "e": "D", "g": "S", "f": "O", "nd": "D", "p": "O"}
LETTERS |= {"r": "D", "l": "O"}

# The seven terms, as teams shorten and translate them.
TERMS = {
    "Very low": "vl, sehr gering, sehr niedrig, très faible, muy bajo, muy baja, muito baixo, muito baixa, molto basso,"
    " molto bassa, 很低, 极低, 極低, 非常に低い, 매우 낮음",
    "Low": "l, gering, niedrig, faible, bajo, baja, baixo, baixa, basso, bassa, 低, 低い, 낮음",
    "Medium low": "ml, fairly low, 较低, 較低, やや低い",
    "Medium": "m, med, mittel, moyen, moyenne, medio, media, 中, 中等, 보통",
    "Medium high": "mh, fairly high, 较高, 較高, やや高い",
    "High": "h, hoch, élevé, élevée, alto, alta, 高, 高い, 높음",
    "Very high": "vh, sehr hoch, très élevé, très élevée, muy alto, muy alta, muito alto, muito alta, molto alto,"
    " molto alta, 很高, 极高, 極高, 非常に高い, 매우 높음",
}

# Besides the seven terms, the words in which a sheet gives its verdict on a line's risk.
VERDICTS = """moderate, extreme, negligible, minor, major, serious, severe, critical, catastrophic, acceptable,
    unacceptable, not acceptable, tolerable, intolerable, alarp, red, amber, orange, yellow, green, kritisch,
    akzeptabel, inakzeptabel, rot, gelb, grün, modéré, mineur, majeur, critique, inacceptable, rouge, jaune, vert,
    moderado, crítico, aceptable, inaceptable, rojo, amarillo, verde, aceitável, inaceitável, vermelho, amarelo,
    moderato, elevato, accettabile, inaccettabile, rosso, giallo, 严重, 嚴重, 轻微, 輕微, 可接受, 不可接受, 红, 紅,
    黄, 黃, 绿, 綠, 重大, 軽微, 大, 小, 赤, 緑, 상, 중, 하, 중간, 심각"""
# Of those, the ones that also name classes of special characteristics.
CHARACTERISTIC_CLASSES = "critical, major, minor, kritisch, critique, majeur, mineur, crítico, 重大"
# Beside "class", these make a heading one of a verdict.
URGENCY = "priority, priorität, priorité, prioridad, prioridade, priorità, acceptance, acceptability, alarp, 优, 優"

NO_RATING = """n/a, na, n.a., n.a, #n/a, nan, null, -, --, ---, –, —, /, ?, ??, ???, tbd, tbc, tba, not applicable,
    not rated, unrated, k.a., entfällt, n/d, s/o, 不适用, 不適用, 該当なし, 해당없음"""
# Besides those, what stands in a cell of effects for want of one.
NO_EFFECT = "none, nil, unknown, keine, aucun, ninguno, nenhum, nessuno, 无, 無, なし, 없음"
# Words that tell columns of effects apart by where the effect is felt.
EFFECT_PLACES = """local, next, higher, end, final, system, vehicle, plant, ship, customer, user, downstream, lokal,
    lokale, werk, kunde, endnutzer, usine, client, utilisateur, planta, cliente, usuario"""
DITTO = """", '', “, ”, 〃, ″, -"-, ditto, same as above, as above, see above, idem, dito, s.o., 同上, 상동"""

# How a row that is no line starts.
TOTALS = """total, totals, subtotal, grand total, sum, average, mean, max, maximum, min, minimum, summe, gesamt,
    mittelwert, moyenne, promedio, totale, 合计, 合計, 总计, 平均, 합계, 평균"""
NOTES = """note, notes, legend, key, remark, remarks, approved, prepared, reviewed, checked, signed, signature, date,
    page, revision, source, legende, hinweis, erstellt, freigabe, freigegeben, légende, remarque, nota, leyenda,
    legenda, aprobado, elaborado, 注, 备注, 備註, 備考, 编制, 批准, 承認, 비고, 작성, 승인"""
PROMPTS = """what, how, why, which, who, in what, describe, enter the, list the, state the, example, e g, beispiel,
    exemple, ejemplo, exemplo, esempio"""
