Attribute VB_Name = "xlrel_functions"
' The REL_ functions. Written from their declarations by xlrel; changes here are lost.
' XLPy and KillPy come from the module xlrel_python, or from a reference to the xlwings add-in.
Option Explicit

' The reason for the first failure since this was last emptied.
Public XlrelReason As String
' Whether Esc has stopped a call since this was last cleared.
Public XlrelStopped As Boolean

' After Esc or a failed start, the calls that follow closely fail too, and at once.
Private Const SecondsBetweenCalculations As Single = 3
Private Const UserInterrupt As Long = 18
Private heldFor As String, heldAt As Single

' The request is a function's name and its arguments; "more" are those that repeat.
Private Function XlrelCall(ByVal request As Variant, Optional ByVal more As Variant) As Variant
    Dim sent As Variant, answer As Variant, server As Object, starting As Boolean, cancelKey As Long, cause As String
    If XlrelIsHeld() Then
        XlrelCall = XlrelFailure(xlErrValue, heldFor)
        Exit Function
    End If
    cancelKey = XlrelTrapEsc()
    On Error GoTo failed
    sent = XlrelRequest(request, more)
    starting = True
    Set server = XLPy()
    starting = False
    answer = server.CallUDF("xlrel.hosts.excel.bridge", "begin", Array(sent))
    Do While VarType(answer) = vbBoolean ' not yet
        answer = server.CallUDF("xlrel.hosts.excel.bridge", "wait", Array(Application.Hwnd))
    Loop
    If IsArray(answer) Then
        XlrelCall = XlrelCells(answer)
    Else
        XlrelCall = XlrelFailure(CLng(Left$(answer, 4)), Mid$(answer, 6))
    End If
    XlrelSetCancelKey cancelKey
    Exit Function
failed:
    cause = Err.Description
    If Err.Number = UserInterrupt Then
        cause = "Esc stopped the calculation. To finish it, press Ctrl+Alt+F9."
        Set server = Nothing
        XlrelStop
        XlrelHold cause
    ElseIf starting Then
        XlrelHold cause
    End If
    XlrelCall = XlrelFailure(xlErrValue, cause)
    XlrelSetCancelKey cancelKey
End Function

Private Function XlrelRequest(ByVal request As Variant, Optional ByVal more As Variant) As Variant
    Dim sent() As Variant, last As Long, i As Long
    last = UBound(request)
    If Not IsMissing(more) Then last = last + UBound(more) + 1
    ReDim sent(0 To last)
    For i = 0 To UBound(request)
        sent(i) = XlrelValues(request(i))
    Next i
    For i = UBound(request) + 1 To last
        sent(i) = XlrelValues(more(i - UBound(request) - 1))
    Next i
    XlrelRequest = sent
End Function

' Esc becomes an error, where it would offer the debugger. Gives the setting to go back to.
Private Function XlrelTrapEsc() As Long
    XlrelTrapEsc = xlInterrupt
    On Error Resume Next
    XlrelTrapEsc = Application.EnableCancelKey
    If XlrelTrapEsc = xlInterrupt Then Application.EnableCancelKey = xlErrorHandler
End Function

Private Sub XlrelSetCancelKey(ByVal setting As Long)
    On Error Resume Next
    Application.EnableCancelKey = setting
End Sub

' Python is ended, as a calculation that is broken off could leave half a result in its cache.
Private Sub XlrelStop()
    XlrelSetCancelKey xlDisabled ' the key may still be down
    XlrelStopped = True
    On Error Resume Next
    KillPy
End Sub

Private Sub XlrelHold(ByVal reason As String)
    heldFor = reason
    heldAt = Timer
End Sub

Private Function XlrelIsHeld() As Boolean
    If Len(heldFor) = 0 Then Exit Function
    XlrelIsHeld = Abs(Timer - heldAt) < SecondsBetweenCalculations
    XlrelHold IIf(XlrelIsHeld, heldFor, "")
End Function

Private Function XlrelFailure(ByVal code As Long, ByVal reason As String) As Variant
    If Len(XlrelReason) = 0 Then XlrelReason = reason
    XlrelFailure = CVErr(code)
End Function

' Value2 neither rounds currency nor turns dates into objects.
Private Function XlrelValues(Optional ByVal given As Variant) As Variant
    If IsObject(given) Then
        If given.Areas.Count > 1 Then Err.Raise 1000, , "Give one block of cells, not several."
        XlrelValues = XlrelUsedPart(given).Value2
    ElseIf Not IsMissing(given) Then
        XlrelValues = given
    End If
End Function

' Only the end is cut, so that messages count rows from the range's first cell.
Private Function XlrelUsedPart(ByVal block As Object) As Object
    Dim used As Object, tall As Long, wide As Long
    Set XlrelUsedPart = block
    If block.CountLarge < 10000 Then Exit Function
    Set used = block.Worksheet.UsedRange
    tall = XlrelWithin(used.Row + used.Rows.Count - block.Row, block.Rows.Count)
    wide = XlrelWithin(used.Column + used.Columns.Count - block.Column, block.Columns.Count)
    Set XlrelUsedPart = block.Resize(tall, wide)
End Function

Private Function XlrelWithin(ByVal wanted As Long, ByVal most As Long) As Long
    XlrelWithin = wanted
    If wanted > most Then XlrelWithin = most
    If wanted < 1 Then XlrelWithin = 1
End Function

' Python sends every number as a Double, and an error as its code in a Long.
Private Function XlrelCells(ByRef answer As Variant) As Variant
    Dim i As Long, j As Long, onlyText As Boolean
    onlyText = True
    For j = 0 To UBound(answer, 2)
        For i = 0 To UBound(answer, 1)
            If VarType(answer(i, j)) <> vbString Then onlyText = False
            If VarType(answer(i, j)) = vbLong Then answer(i, j) = CVErr(answer(i, j))
        Next i
    Next j
    If UBound(answer, 1) + UBound(answer, 2) = 0 Then
        XlrelCells = answer(0, 0)
    ElseIf onlyText Then
        XlrelCells = XlrelTexts(answer)
    Else
        XlrelCells = answer
    End If
End Function

' Excel takes text of over 255 characters in an array of Strings, but not in one of Variants.
Private Function XlrelTexts(ByRef answer As Variant) As Variant
    Dim texts() As String, i As Long, j As Long
    ReDim texts(0 To UBound(answer, 1), 0 To UBound(answer, 2))
    For j = 0 To UBound(answer, 2)
        For i = 0 To UBound(answer, 1)
            texts(i, j) = answer(i, j)
        Next i
    Next j
    XlrelTexts = texts
End Function

Public Function REL_EVENT_TREE(sequences, Optional gates, Optional events, Optional result, Optional time, Optional sequence, Optional samples, Optional seed)
    REL_EVENT_TREE = XlrelCall(Array("REL_EVENT_TREE", sequences, gates, events, result, time, sequence, samples, seed))
End Function

Public Function REL_PFD(k, n, rate, test_interval, Optional result, Optional beta, Optional mttr)
    REL_PFD = XlrelCall(Array("REL_PFD", k, n, rate, test_interval, result, beta, mttr))
End Function

Public Function REL_SYSTEM(structure, elements, Optional result, Optional time, Optional most, Optional method, Optional removed, Optional samples, Optional seed, Optional max_order, Optional cutoff)
    REL_SYSTEM = XlrelCall(Array("REL_SYSTEM", structure, elements, result, time, most, method, removed, samples, seed, max_order, cutoff))
End Function

Public Function REL_NETWORK(links, source, target, Optional result, Optional time, Optional nodes, Optional most, Optional method, Optional removed, Optional samples, Optional seed, Optional max_order, Optional cutoff)
    REL_NETWORK = XlrelCall(Array("REL_NETWORK", links, source, target, result, time, nodes, most, method, removed, samples, seed, max_order, cutoff))
End Function

Public Function REL_FAULT_TREE(gates, events, Optional result, Optional time, Optional top, Optional most, Optional method, Optional removed, Optional samples, Optional seed, Optional max_order, Optional cutoff)
    REL_FAULT_TREE = XlrelCall(Array("REL_FAULT_TREE", gates, events, result, time, top, most, method, removed, samples, seed, max_order, cutoff))
End Function

Public Function REL_MCF(history, Optional result, Optional time, Optional confidence, Optional sides)
    REL_MCF = XlrelCall(Array("REL_MCF", history, result, time, confidence, sides))
End Function

Public Function REL_FLEET_GROWTH(history, Optional result, Optional confidence, Optional time, Optional sides)
    REL_FLEET_GROWTH = XlrelCall(Array("REL_FLEET_GROWTH", history, result, confidence, time, sides))
End Function

Public Function REL_FORECAST(law, life_data, horizon, Optional result, Optional warranty, Optional confidence, Optional periods)
    REL_FORECAST = XlrelCall(Array("REL_FORECAST", law, life_data, horizon, result, warranty, confidence, periods))
End Function

Public Function REL_NEVADA(chart, Optional return_ages)
    REL_NEVADA = XlrelCall(Array("REL_NEVADA", chart, return_ages))
End Function

Public Function REL_OUTAGE_TABLE(units, Optional resolution, Optional model)
    REL_OUTAGE_TABLE = XlrelCall(Array("REL_OUTAGE_TABLE", units, resolution, model))
End Function

Public Function REL_ADEQUACY(units, load, Optional result, Optional load_sd, Optional maintenance, Optional load_scale, Optional resolution, Optional unit_ratings, Optional summer)
    REL_ADEQUACY = XlrelCall(Array("REL_ADEQUACY", units, load, result, load_sd, maintenance, load_scale, resolution, unit_ratings, summer))
End Function

Public Function REL_LOLP(units, load, Optional load_sd, Optional maintenance, Optional unit_ratings, Optional summer)
    REL_LOLP = XlrelCall(Array("REL_LOLP", units, load, load_sd, maintenance, unit_ratings, summer))
End Function

Public Function REL_LOLE(units, load, Optional load_sd, Optional maintenance, Optional unit_ratings, Optional summer)
    REL_LOLE = XlrelCall(Array("REL_LOLE", units, load, load_sd, maintenance, unit_ratings, summer))
End Function

Public Function REL_EENS(units, load, Optional load_sd, Optional maintenance, Optional unit_ratings, Optional summer)
    REL_EENS = XlrelCall(Array("REL_EENS", units, load, load_sd, maintenance, unit_ratings, summer))
End Function

Public Function REL_MAX_PEAK(units, load, target, Optional index, Optional load_sd, Optional maintenance, Optional resolution, Optional unit_ratings, Optional summer)
    REL_MAX_PEAK = XlrelCall(Array("REL_MAX_PEAK", units, load, target, index, load_sd, maintenance, resolution, unit_ratings, summer))
End Function

Public Function REL_FIRM_NEEDED(units, load, target, Optional index, Optional load_sd, Optional maintenance, Optional load_scale, Optional resolution, Optional unit_ratings, Optional summer)
    REL_FIRM_NEEDED = XlrelCall(Array("REL_FIRM_NEEDED", units, load, target, index, load_sd, maintenance, load_scale, resolution, unit_ratings, summer))
End Function

Public Function REL_IMBALANCE(units, load)
    REL_IMBALANCE = XlrelCall(Array("REL_IMBALANCE", units, load))
End Function

Public Function REL_DEFICIT(imbalance, Optional result, Optional rule)
    REL_DEFICIT = XlrelCall(Array("REL_DEFICIT", imbalance, result, rule))
End Function

Public Function REL_ADEQUACY_APPROX(units, load, Optional result, Optional load_sd, Optional method, Optional tail)
    REL_ADEQUACY_APPROX = XlrelCall(Array("REL_ADEQUACY_APPROX", units, load, result, load_sd, method, tail))
End Function

Public Function REL_OPTIMAL_RESERVE(capital_cost, annual_charge, unserved_cost, peak_hours, Optional result, Optional units, Optional load_sd, Optional method, Optional peak_load)
    REL_OPTIMAL_RESERVE = XlrelCall(Array("REL_OPTIMAL_RESERVE", capital_cost, annual_charge, unserved_cost, peak_hours, result, units, load_sd, method, peak_load))
End Function

Public Function REL_HELP(Optional word)
    REL_HELP = XlrelCall(Array("REL_HELP", word))
End Function

Public Function REL_WHY(function_name, ParamArray arguments())
    REL_WHY = XlrelCall(Array("REL_WHY", function_name), arguments)
End Function

Public Function REL_OPTIONS(ParamArray pairs())
    REL_OPTIONS = XlrelCall(Array("REL_OPTIONS"), pairs)
End Function

Public Function REL_RESIZE(table, rows, Optional columns, Optional keep, Optional by)
    REL_RESIZE = XlrelCall(Array("REL_RESIZE", table, rows, columns, keep, by))
End Function

Public Function REL_TRANSLATE(language, function_name, ParamArray arguments())
    REL_TRANSLATE = XlrelCall(Array("REL_TRANSLATE", language, function_name), arguments)
End Function

Public Function REL_AREAS(units, loads, Optional ties, Optional result, Optional area, Optional rule, Optional profiles, Optional load_scale, Optional cost, Optional resolution, Optional maintenance, Optional load_sd, Optional area_costs, Optional unit_ratings, Optional summer)
    REL_AREAS = XlrelCall(Array("REL_AREAS", units, loads, ties, result, area, rule, profiles, load_scale, cost, resolution, maintenance, load_sd, area_costs, unit_ratings, summer))
End Function

Public Function REL_TIE_FLOW(units, loads, ties, sender, receiver, Optional result, Optional profiles, Optional load_scale, Optional resolution, Optional maintenance, Optional load_sd, Optional unit_ratings, Optional summer)
    REL_TIE_FLOW = XlrelCall(Array("REL_TIE_FLOW", units, loads, ties, sender, receiver, result, profiles, load_scale, resolution, maintenance, load_sd, unit_ratings, summer))
End Function

Public Function REL_IMBALANCE_AREAS(imbalances, Optional ties, Optional result, Optional area, Optional rule, Optional resolution)
    REL_IMBALANCE_AREAS = XlrelCall(Array("REL_IMBALANCE_AREAS", imbalances, ties, result, area, rule, resolution))
End Function

Public Function REL_IMBALANCE_FLOW(imbalances, ties, sender, receiver, Optional result, Optional resolution)
    REL_IMBALANCE_FLOW = XlrelCall(Array("REL_IMBALANCE_FLOW", imbalances, ties, sender, receiver, result, resolution))
End Function

Public Function REL_SHARE_DEFICIT(balances, Optional ties, Optional result, Optional area, Optional rule)
    REL_SHARE_DEFICIT = XlrelCall(Array("REL_SHARE_DEFICIT", balances, ties, result, area, rule))
End Function

Public Function REL_ALT(life_data, model, use, Optional result, Optional family, Optional confidence)
    REL_ALT = XlrelCall(Array("REL_ALT", life_data, model, use, result, family, confidence))
End Function

Public Function REL_FIT_MODES(life_data, Optional result, Optional mode, Optional family, Optional confidence)
    REL_FIT_MODES = XlrelCall(Array("REL_FIT_MODES", life_data, result, mode, family, confidence))
End Function

Public Function REL_FIT(life_data, Optional family, Optional result, Optional confidence, Optional method, Optional shape, Optional bounds, Optional sides, Optional ranks)
    REL_FIT = XlrelCall(Array("REL_FIT", life_data, family, result, confidence, method, shape, bounds, sides, ranks))
End Function

Public Function REL_FIT_RELIABILITY(life_data, time, Optional family, Optional result, Optional confidence, Optional shape, Optional bounds, Optional sides)
    REL_FIT_RELIABILITY = XlrelCall(Array("REL_FIT_RELIABILITY", life_data, time, family, result, confidence, shape, bounds, sides))
End Function

Public Function REL_FIT_LIFE(life_data, surviving, Optional family, Optional result, Optional confidence, Optional shape, Optional bounds, Optional sides)
    REL_FIT_LIFE = XlrelCall(Array("REL_FIT_LIFE", life_data, surviving, family, result, confidence, shape, bounds, sides))
End Function

Public Function REL_FIT_RANKING(life_data, Optional result, Optional families)
    REL_FIT_RANKING = XlrelCall(Array("REL_FIT_RANKING", life_data, result, families))
End Function

Public Function REL_PLOT_POINTS(life_data, Optional family, Optional ranks)
    REL_PLOT_POINTS = XlrelCall(Array("REL_PLOT_POINTS", life_data, family, ranks))
End Function

Public Function REL_KAPLAN_MEIER(life_data, Optional result, Optional confidence, Optional sides, Optional time, Optional given_age)
    REL_KAPLAN_MEIER = XlrelCall(Array("REL_KAPLAN_MEIER", life_data, result, confidence, sides, time, given_age))
End Function

Public Function REL_GOODNESS(life_data, Optional result, Optional family, Optional seed)
    REL_GOODNESS = XlrelCall(Array("REL_GOODNESS", life_data, result, family, seed))
End Function

Public Function REL_COMPARE(life_data, Optional result, Optional family, Optional confidence)
    REL_COMPARE = XlrelCall(Array("REL_COMPARE", life_data, result, family, confidence))
End Function

Public Function REL_WEIBAYES(life_data, shape, Optional result, Optional confidence)
    REL_WEIBAYES = XlrelCall(Array("REL_WEIBAYES", life_data, shape, result, confidence))
End Function

Public Function REL_EXPONENTIAL(rate)
    REL_EXPONENTIAL = XlrelCall(Array("REL_EXPONENTIAL", rate))
End Function

Public Function REL_WEIBULL(shape, eta, Optional location)
    REL_WEIBULL = XlrelCall(Array("REL_WEIBULL", shape, eta, location))
End Function

Public Function REL_WEIBULL_RATE(shape, rate)
    REL_WEIBULL_RATE = XlrelCall(Array("REL_WEIBULL_RATE", shape, rate))
End Function

Public Function REL_WEIBULL_COEFFICIENT(shape, coefficient)
    REL_WEIBULL_COEFFICIENT = XlrelCall(Array("REL_WEIBULL_COEFFICIENT", shape, coefficient))
End Function

Public Function REL_NORMAL(mean, sd)
    REL_NORMAL = XlrelCall(Array("REL_NORMAL", mean, sd))
End Function

Public Function REL_LOGNORMAL(mu, sigma)
    REL_LOGNORMAL = XlrelCall(Array("REL_LOGNORMAL", mu, sigma))
End Function

Public Function REL_GAMMA(shape, rate)
    REL_GAMMA = XlrelCall(Array("REL_GAMMA", shape, rate))
End Function

Public Function REL_ERLANG(stages, rate)
    REL_ERLANG = XlrelCall(Array("REL_ERLANG", stages, rate))
End Function

Public Function REL_MIXTURE(laws, weights)
    REL_MIXTURE = XlrelCall(Array("REL_MIXTURE", laws, weights))
End Function

Public Function REL_RELIABILITY(law, time, Optional age)
    REL_RELIABILITY = XlrelCall(Array("REL_RELIABILITY", law, time, age))
End Function

Public Function REL_UNRELIABILITY(law, time, Optional age)
    REL_UNRELIABILITY = XlrelCall(Array("REL_UNRELIABILITY", law, time, age))
End Function

Public Function REL_DENSITY(law, time)
    REL_DENSITY = XlrelCall(Array("REL_DENSITY", law, time))
End Function

Public Function REL_HAZARD(law, time)
    REL_HAZARD = XlrelCall(Array("REL_HAZARD", law, time))
End Function

Public Function REL_FAILING_BETWEEN(law, earlier, later)
    REL_FAILING_BETWEEN = XlrelCall(Array("REL_FAILING_BETWEEN", law, earlier, later))
End Function

Public Function REL_MTTF(law)
    REL_MTTF = XlrelCall(Array("REL_MTTF", law))
End Function

Public Function REL_LIFE_VARIANCE(law)
    REL_LIFE_VARIANCE = XlrelCall(Array("REL_LIFE_VARIANCE", law))
End Function

Public Function REL_LIFE_SD(law)
    REL_LIFE_SD = XlrelCall(Array("REL_LIFE_SD", law))
End Function

Public Function REL_LIFE(law, surviving)
    REL_LIFE = XlrelCall(Array("REL_LIFE", law, surviving))
End Function

Public Function REL_STRESS_STRENGTH(stress, strength)
    REL_STRESS_STRENGTH = XlrelCall(Array("REL_STRESS_STRENGTH", stress, strength))
End Function

Public Function REL_LOGLOGISTIC(shape, eta)
    REL_LOGLOGISTIC = XlrelCall(Array("REL_LOGLOGISTIC", shape, eta))
End Function

Public Function REL_SMALLEST_EXTREME_VALUE(mu, sigma)
    REL_SMALLEST_EXTREME_VALUE = XlrelCall(Array("REL_SMALLEST_EXTREME_VALUE", mu, sigma))
End Function

Public Function REL_LIFE_TEST(inspections, items, Optional result, Optional rule)
    REL_LIFE_TEST = XlrelCall(Array("REL_LIFE_TEST", inspections, items, result, rule))
End Function

Public Function REL_LIFE_CURVES(curve, Optional result)
    REL_LIFE_CURVES = XlrelCall(Array("REL_LIFE_CURVES", curve, result))
End Function

Public Function REL_DRAW_PROBABILITY(marked, others, drawn, found, Optional rule)
    REL_DRAW_PROBABILITY = XlrelCall(Array("REL_DRAW_PROBABILITY", marked, others, drawn, found, rule))
End Function

Public Function REL_DEMONSTRATED(items, confidence, Optional failures)
    REL_DEMONSTRATED = XlrelCall(Array("REL_DEMONSTRATED", items, confidence, failures))
End Function

Public Function REL_SAMPLE_SIZE(reliability, confidence, Optional failures, Optional lives, Optional shape)
    REL_SAMPLE_SIZE = XlrelCall(Array("REL_SAMPLE_SIZE", reliability, confidence, failures, lives, shape))
End Function

Public Function REL_TEST_TIME(reliability, confidence, mission, items, Optional failures, Optional shape)
    REL_TEST_TIME = XlrelCall(Array("REL_TEST_TIME", reliability, confidence, mission, items, failures, shape))
End Function

Public Function REL_MTBF_TEST_TIME(mtbf, confidence, Optional failures)
    REL_MTBF_TEST_TIME = XlrelCall(Array("REL_MTBF_TEST_TIME", mtbf, confidence, failures))
End Function

Public Function REL_LOAD_BINS(law, low, high, resolution, Optional tails)
    REL_LOAD_BINS = XlrelCall(Array("REL_LOAD_BINS", law, low, high, resolution, tails))
End Function

Public Function REL_LOAD_NORMAL(mean, sd, low, high, resolution, Optional tails)
    REL_LOAD_NORMAL = XlrelCall(Array("REL_LOAD_NORMAL", mean, sd, low, high, resolution, tails))
End Function

Public Function REL_LOAD_TWO_LEVEL(base, peaks, Optional peak_hours, Optional cycle_hours, Optional load_factor)
    REL_LOAD_TWO_LEVEL = XlrelCall(Array("REL_LOAD_TWO_LEVEL", base, peaks, peak_hours, cycle_hours, load_factor))
End Function

Public Function REL_LOAD_CYCLE(steps, Optional rule, Optional resolution)
    REL_LOAD_CYCLE = XlrelCall(Array("REL_LOAD_CYCLE", steps, rule, resolution))
End Function

Public Function REL_LOAD_SERIES(load)
    REL_LOAD_SERIES = XlrelCall(Array("REL_LOAD_SERIES", load))
End Function

Public Function REL_LOAD_DURATION(load, Optional points)
    REL_LOAD_DURATION = XlrelCall(Array("REL_LOAD_DURATION", load, points))
End Function

Public Function REL_LOAD_UNCERTAINTY(share)
    REL_LOAD_UNCERTAINTY = XlrelCall(Array("REL_LOAD_UNCERTAINTY", share))
End Function

Public Function REL_NET_LOAD(load, ParamArray profiles())
    REL_NET_LOAD = XlrelCall(Array("REL_NET_LOAD", load), profiles)
End Function

Public Function REL_MARKOV(transitions, states, Optional result, Optional start, Optional time)
    REL_MARKOV = XlrelCall(Array("REL_MARKOV", transitions, states, result, start, time))
End Function

Public Function REL_MARKOV_STATES(transitions, Optional start, Optional time)
    REL_MARKOV_STATES = XlrelCall(Array("REL_MARKOV_STATES", transitions, start, time))
End Function

Public Function REL_MARKOV_MERGE(transitions, groups)
    REL_MARKOV_MERGE = XlrelCall(Array("REL_MARKOV_MERGE", transitions, groups))
End Function

Public Function REL_BIRTH_DEATH(up_rates, down_rates)
    REL_BIRTH_DEATH = XlrelCall(Array("REL_BIRTH_DEATH", up_rates, down_rates))
End Function

Public Function REL_ZONES(pipes, Optional result, Optional rule)
    REL_ZONES = XlrelCall(Array("REL_ZONES", pipes, result, rule))
End Function

Public Function REL_SUPPLY(pipes, sources, consumers, Optional result, Optional rule)
    REL_SUPPLY = XlrelCall(Array("REL_SUPPLY", pipes, sources, consumers, result, rule))
End Function

Public Function REL_SUPPLY_ESTIMATE(pipes, sources, consumers, Optional rule, Optional samples, Optional seed)
    REL_SUPPLY_ESTIMATE = XlrelCall(Array("REL_SUPPLY_ESTIMATE", pipes, sources, consumers, rule, samples, seed))
End Function

Public Function REL_REPAIRABILITY(pipes, sources, consumers, Optional result)
    REL_REPAIRABILITY = XlrelCall(Array("REL_REPAIRABILITY", pipes, sources, consumers, result))
End Function

Public Function REL_BEST_VALVE(pipes, sources, consumers, Optional result, Optional valve, Optional rule)
    REL_BEST_VALVE = XlrelCall(Array("REL_BEST_VALVE", pipes, sources, consumers, result, valve, rule))
End Function

Public Function REL_PARALLEL_LINES(reliability, lines, Optional result, Optional valve)
    REL_PARALLEL_LINES = XlrelCall(Array("REL_PARALLEL_LINES", reliability, lines, result, valve))
End Function

Public Function REL_MIDLINE_VALVES(reliability, Optional result, Optional valve, Optional rule)
    REL_MIDLINE_VALVES = XlrelCall(Array("REL_MIDLINE_VALVES", reliability, result, valve, rule))
End Function

Public Function REL_CROSSOVERS(reliability, count, Optional result, Optional valve, Optional method, Optional rule, Optional positions)
    REL_CROSSOVERS = XlrelCall(Array("REL_CROSSOVERS", reliability, count, result, valve, method, rule, positions))
End Function

Public Function REL_BEST_CROSSOVERS(reliability, valve, Optional result, Optional most, Optional method, Optional rule)
    REL_BEST_CROSSOVERS = XlrelCall(Array("REL_BEST_CROSSOVERS", reliability, valve, result, most, method, rule))
End Function

Public Function REL_CROSSOVER_TYPE(reliability, layout, Optional result, Optional valve, Optional method, Optional rule, Optional open_share)
    REL_CROSSOVER_TYPE = XlrelCall(Array("REL_CROSSOVER_TYPE", reliability, layout, result, valve, method, rule, open_share))
End Function

Public Function REL_CROSSOVER_RANKING(reliabilities, Optional valve, Optional method, Optional rule, Optional baseline, Optional top)
    REL_CROSSOVER_RANKING = XlrelCall(Array("REL_CROSSOVER_RANKING", reliabilities, valve, method, rule, baseline, top))
End Function

Public Function REL_PS_BUILD(values, Optional weights)
    REL_PS_BUILD = XlrelCall(Array("REL_PS_BUILD", values, weights))
End Function

Public Function REL_PS_CONVOLVE(a, ParamArray b())
    REL_PS_CONVOLVE = XlrelCall(Array("REL_PS_CONVOLVE", a), b)
End Function

Public Function REL_PS_DECONVOLVE(total, part)
    REL_PS_DECONVOLVE = XlrelCall(Array("REL_PS_DECONVOLVE", total, part))
End Function

Public Function REL_PS_NEGATE(series)
    REL_PS_NEGATE = XlrelCall(Array("REL_PS_NEGATE", series))
End Function

Public Function REL_PS_SHIFT(series, amount)
    REL_PS_SHIFT = XlrelCall(Array("REL_PS_SHIFT", series, amount))
End Function

Public Function REL_PS_CLIP(series, low, high)
    REL_PS_CLIP = XlrelCall(Array("REL_PS_CLIP", series, low, high))
End Function

Public Function REL_PS_MIX(weights, ParamArray series())
    REL_PS_MIX = XlrelCall(Array("REL_PS_MIX", weights), series)
End Function

Public Function REL_PS_COARSEN(series, resolution)
    REL_PS_COARSEN = XlrelCall(Array("REL_PS_COARSEN", series, resolution))
End Function

Public Function REL_PS_CUT_TAIL(series, probability, Optional side)
    REL_PS_CUT_TAIL = XlrelCall(Array("REL_PS_CUT_TAIL", series, probability, side))
End Function

Public Function REL_PS_MOMENTS(series, Optional result)
    REL_PS_MOMENTS = XlrelCall(Array("REL_PS_MOMENTS", series, result))
End Function

Public Function REL_PS_QUANTILE(series, probability)
    REL_PS_QUANTILE = XlrelCall(Array("REL_PS_QUANTILE", series, probability))
End Function

Public Function REL_PS_AT(series, value, Optional result, Optional rule)
    REL_PS_AT = XlrelCall(Array("REL_PS_AT", series, value, result, rule))
End Function

Public Function REL_PS_CUMULATIVE(series, Optional rule)
    REL_PS_CUMULATIVE = XlrelCall(Array("REL_PS_CUMULATIVE", series, rule))
End Function

Public Function REL_NORMAL_MIX(mixture, Optional result, Optional value)
    REL_NORMAL_MIX = XlrelCall(Array("REL_NORMAL_MIX", mixture, result, value))
End Function

Public Function REL_NORMAL_SUM(a, ParamArray b())
    REL_NORMAL_SUM = XlrelCall(Array("REL_NORMAL_SUM", a), b)
End Function

Public Function REL_READ(table, kind, Optional result)
    REL_READ = XlrelCall(Array("REL_READ", table, kind, result))
End Function

Public Function REL_COLUMNS(table, header, role, ParamArray more())
    REL_COLUMNS = XlrelCall(Array("REL_COLUMNS", table, header, role), more)
End Function

Public Function REL_SERIES(ParamArray items())
    REL_SERIES = XlrelCall(Array("REL_SERIES"), items)
End Function

Public Function REL_PARALLEL(ParamArray items())
    REL_PARALLEL = XlrelCall(Array("REL_PARALLEL"), items)
End Function

Public Function REL_K_OF_N(k, items, Optional n)
    REL_K_OF_N = XlrelCall(Array("REL_K_OF_N", k, items, n))
End Function

Public Function REL_STANDBY(law, spares, Optional idle_rate)
    REL_STANDBY = XlrelCall(Array("REL_STANDBY", law, spares, idle_rate))
End Function

Public Function REL_SUM(ParamArray laws())
    REL_SUM = XlrelCall(Array("REL_SUM"), laws)
End Function

Public Function REL_SHARED_SPARES(law, working, spares, Optional idle_rate)
    REL_SHARED_SPARES = XlrelCall(Array("REL_SHARED_SPARES", law, working, spares, idle_rate))
End Function

Public Function REL_FIXED_UNRELIABILITY(probability)
    REL_FIXED_UNRELIABILITY = XlrelCall(Array("REL_FIXED_UNRELIABILITY", probability))
End Function

Public Function REL_REDUNDANT(items, spares, Optional level, Optional mode, Optional idle_share)
    REL_REDUNDANT = XlrelCall(Array("REL_REDUNDANT", items, spares, level, mode, idle_share))
End Function

Public Function REL_REDUNDANCY_GAIN(design, baseline, Optional result, Optional time)
    REL_REDUNDANCY_GAIN = XlrelCall(Array("REL_REDUNDANCY_GAIN", design, baseline, result, time))
End Function

Public Function REL_SCHEMES(chain, spares, time, Optional result, Optional idle_share)
    REL_SCHEMES = XlrelCall(Array("REL_SCHEMES", chain, spares, time, result, idle_share))
End Function

Public Function REL_PARTS_COUNT(parts, Optional result, Optional time, Optional base_rate)
    REL_PARTS_COUNT = XlrelCall(Array("REL_PARTS_COUNT", parts, result, time, base_rate))
End Function

Public Function REL_ALLOCATE_SPARES(stages, target, Optional result, Optional time)
    REL_ALLOCATE_SPARES = XlrelCall(Array("REL_ALLOCATE_SPARES", stages, target, result, time))
End Function

Public Function REL_BRANCHING(branches, Optional result, Optional time)
    REL_BRANCHING = XlrelCall(Array("REL_BRANCHING", branches, result, time))
End Function

Public Function REL_BRANCHING_LEVELS(reliabilities, branches, Optional result)
    REL_BRANCHING_LEVELS = XlrelCall(Array("REL_BRANCHING_LEVELS", reliabilities, branches, result))
End Function

Public Function REL_DUPLEX(primary_rate, spare_rate, coverage, time, Optional result, Optional model, Optional false_alarm, Optional false_switch, Optional stuck_monitor, Optional stuck_switch)
    REL_DUPLEX = XlrelCall(Array("REL_DUPLEX", primary_rate, spare_rate, coverage, time, result, model, false_alarm, false_switch, stuck_monitor, stuck_switch))
End Function

Public Function REL_OPEN_SHORT(structure, failure_modes, Optional result, Optional time)
    REL_OPEN_SHORT = XlrelCall(Array("REL_OPEN_SHORT", structure, failure_modes, result, time))
End Function

Public Function REL_SELF_NESTED(structure, elements, depth, Optional result, Optional time)
    REL_SELF_NESTED = XlrelCall(Array("REL_SELF_NESTED", structure, elements, depth, result, time))
End Function

Public Function REL_MODULE_BOUNDS(structure, modules, Optional result)
    REL_MODULE_BOUNDS = XlrelCall(Array("REL_MODULE_BOUNDS", structure, modules, result))
End Function

Public Function REL_FAILURE_FLOW(inspections, items, Optional result)
    REL_FAILURE_FLOW = XlrelCall(Array("REL_FAILURE_FLOW", inspections, items, result))
End Function

Public Function REL_MTBF(operating_time, failures, Optional result, Optional confidence, Optional sides, Optional ends_at_failure)
    REL_MTBF = XlrelCall(Array("REL_MTBF", operating_time, failures, result, confidence, sides, ends_at_failure))
End Function

Public Function REL_GROWTH(failure_times, Optional result, Optional end_time, Optional confidence, Optional sides)
    REL_GROWTH = XlrelCall(Array("REL_GROWTH", failure_times, result, end_time, confidence, sides))
End Function

Public Function REL_MAINTAINABILITY(repair_times, time, Optional result, Optional interval)
    REL_MAINTAINABILITY = XlrelCall(Array("REL_MAINTAINABILITY", repair_times, time, result, interval))
End Function

Public Function REL_AVAILABILITY(failure_rate, mttr, Optional result, Optional time)
    REL_AVAILABILITY = XlrelCall(Array("REL_AVAILABILITY", failure_rate, mttr, result, time))
End Function

Public Function REL_EQUIVALENT(items, arrangement, Optional result)
    REL_EQUIVALENT = XlrelCall(Array("REL_EQUIVALENT", items, arrangement, result))
End Function

Public Function REL_SPARES(failure_rate, time, risk, Optional items, Optional result)
    REL_SPARES = XlrelCall(Array("REL_SPARES", failure_rate, time, risk, items, result))
End Function

Public Function REL_REPLACEMENT(law, planned_cost, failure_cost, Optional result)
    REL_REPLACEMENT = XlrelCall(Array("REL_REPLACEMENT", law, planned_cost, failure_cost, result))
End Function

Public Function REL_TRIALS_NEEDED(probability, tolerance, Optional confidence, Optional basis)
    REL_TRIALS_NEEDED = XlrelCall(Array("REL_TRIALS_NEEDED", probability, tolerance, confidence, basis))
End Function

Public Function REL_HITS_NEEDED(tolerance, Optional confidence)
    REL_HITS_NEEDED = XlrelCall(Array("REL_HITS_NEEDED", tolerance, confidence))
End Function

Public Function REL_SAMPLE(series, threshold, Optional result, Optional trials, Optional seed, Optional region, Optional stopping, Optional target_error)
    REL_SAMPLE = XlrelCall(Array("REL_SAMPLE", series, threshold, result, trials, seed, region, stopping, target_error))
End Function

Public Function REL_SAMPLE_SERIES(series, Optional trials, Optional method, Optional seed, Optional rare)
    REL_SAMPLE_SERIES = XlrelCall(Array("REL_SAMPLE_SERIES", series, trials, method, seed, rare))
End Function

Public Function REL_ELCC(units, load, Optional added_units, Optional index, Optional added_profile, Optional added_storage, Optional result, Optional tolerance, Optional years, Optional seed, Optional storage, Optional weather_years, Optional maintenance, Optional load_sd, Optional added_demand_response, Optional demand_response, Optional inflows, Optional unit_ratings, Optional summer)
    REL_ELCC = XlrelCall(Array("REL_ELCC", units, load, added_units, index, added_profile, added_storage, result, tolerance, years, seed, storage, weather_years, maintenance, load_sd, added_demand_response, demand_response, inflows, unit_ratings, summer))
End Function

Public Function REL_EFC(units, load, Optional added_units, Optional index, Optional added_profile, Optional added_storage, Optional result, Optional tolerance, Optional years, Optional seed, Optional storage, Optional weather_years, Optional maintenance, Optional load_sd, Optional added_demand_response, Optional demand_response, Optional inflows, Optional unit_ratings, Optional summer)
    REL_EFC = XlrelCall(Array("REL_EFC", units, load, added_units, index, added_profile, added_storage, result, tolerance, years, seed, storage, weather_years, maintenance, load_sd, added_demand_response, demand_response, inflows, unit_ratings, summer))
End Function

Public Function REL_SIMULATE(units, loads, Optional ties, Optional storage, Optional result, Optional years, Optional seed, Optional area, Optional rule, Optional method, Optional target_error, Optional profiles, Optional weather_years, Optional level, Optional maintenance, Optional load_scale, Optional load_sd, Optional credit_index, Optional tolerance, Optional demand_response, Optional inflows, Optional area_costs, Optional resource, Optional target, Optional target_index, Optional unit_ratings, Optional summer)
    REL_SIMULATE = XlrelCall(Array("REL_SIMULATE", units, loads, ties, storage, result, years, seed, area, rule, method, target_error, profiles, weather_years, level, maintenance, load_scale, load_sd, credit_index, tolerance, demand_response, inflows, area_costs, resource, target, target_index, unit_ratings, summer))
End Function

Public Function REL_CENSORED(law, low, high, Optional result, Optional value, Optional probabilities, Optional method)
    REL_CENSORED = XlrelCall(Array("REL_CENSORED", law, low, high, result, value, probabilities, method))
End Function

Public Function REL_CENSORED_SUM(a, b, low, high, Optional result, Optional value, Optional method)
    REL_CENSORED_SUM = XlrelCall(Array("REL_CENSORED_SUM", a, b, low, high, result, value, method))
End Function

Public Function REL_TRIANGLE_TERM(a, b, a_corner, b_corner, value, Optional result, Optional method)
    REL_TRIANGLE_TERM = XlrelCall(Array("REL_TRIANGLE_TERM", a, b, a_corner, b_corner, value, result, method))
End Function

Public Function REL_EQUIVALENT_NORMAL(first, second, low, high, Optional result, Optional method)
    REL_EQUIVALENT_NORMAL = XlrelCall(Array("REL_EQUIVALENT_NORMAL", first, second, low, high, result, method))
End Function

Public Function REL_AREAS_APPROX(imbalances, ties, area, Optional result, Optional method)
    REL_AREAS_APPROX = XlrelCall(Array("REL_AREAS_APPROX", imbalances, ties, area, result, method))
End Function

Public Function REL_TRIANGLE(imbalances, ties, area, partner, Optional result, Optional contract)
    REL_TRIANGLE = XlrelCall(Array("REL_TRIANGLE", imbalances, ties, area, partner, result, contract))
End Function

Public Function REL_CHORD_FLOW(imbalances, ties, sender, receiver, Optional result, Optional rule, Optional weights, Optional unlimited, Optional correlation)
    REL_CHORD_FLOW = XlrelCall(Array("REL_CHORD_FLOW", imbalances, ties, sender, receiver, result, rule, weights, unlimited, correlation))
End Function

Public Function REL_CHORD_METHOD(imbalances, ties, Optional result, Optional area, Optional rule, Optional weights, Optional unlimited, Optional damping, Optional tolerance)
    REL_CHORD_METHOD = XlrelCall(Array("REL_CHORD_METHOD", imbalances, ties, result, area, rule, weights, unlimited, damping, tolerance))
End Function

Public Function REL_ELIMINATE_NODE(imbalances, ties, node, near, Optional result, Optional rule, Optional method, Optional shares)
    REL_ELIMINATE_NODE = XlrelCall(Array("REL_ELIMINATE_NODE", imbalances, ties, node, near, result, rule, method, shares))
End Function

Public Function REL_JOINT_STATES(far, node, far_tie, near_tie, Optional result, Optional shares)
    REL_JOINT_STATES = XlrelCall(Array("REL_JOINT_STATES", far, node, far_tie, near_tie, result, shares))
End Function

Public Function REL_MATCH_EQUIVALENT(imbalances, ties, node, near, Optional result, Optional method, Optional start)
    REL_MATCH_EQUIVALENT = XlrelCall(Array("REL_MATCH_EQUIVALENT", imbalances, ties, node, near, result, method, start))
End Function

Public Function REL_STAR_TO_MESH(imbalances, ties, node, Optional result, Optional rule, Optional unclipped)
    REL_STAR_TO_MESH = XlrelCall(Array("REL_STAR_TO_MESH", imbalances, ties, node, result, rule, unclipped))
End Function
