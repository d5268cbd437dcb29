Attribute VB_Name = "xlrel_repair"
' Finds the formulas that call our functions, and enters them again.
' Range.Find and Range.Replace are never used, as they change the user's Find settings.
Option Explicit
Option Private Module

' Formulas are read this many at a time, for which 32-bit Excel has room too.
Private Const MostCells As Long = 20000
Private Const MostNamed As Long = 5

' A workbook saved elsewhere links to the add-in where that machine keeps it. True if it links at all.
Public Function XlrelRelink(ByVal book As Object) As Boolean
    Dim links As Variant, link As Variant
    On Error GoTo done ' entering the formulas without the path repairs them too
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If XlrelIsAddIn(link) Then
            If StrComp(link, ThisWorkbook.FullName, vbTextCompare) <> 0 Then book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
            XlrelRelink = True
        End If
    Next link
done:
End Function

' The cells of those formulas; of an array formula, the first.
Public Function XlrelOwnFormulas(ByVal book As Object) As Collection
    Dim candidates As New Collection, found As New Collection, page As Object, target As Object, taken As String
    For Each page In book.Worksheets
        XlrelSearch page.UsedRange, candidates
    Next page
    If candidates.Count > 0 Then taken = XlrelTakenNames(book)
    For Each target In candidates
        If Len(XlrelBare(target.Formula, taken)) > 0 Then found.Add target
    Next target
    Set XlrelOwnFormulas = found
End Function

' By halves, so that large blocks of plain data are never read.
Private Sub XlrelSearch(ByVal block As Object, ByVal candidates As Collection)
    Dim holds As Variant, tall As Long, wide As Long
    On Error GoTo done ' a protected sheet can hide its formulas
    holds = block.HasFormula
    If Not IsNull(holds) Then
        If Not holds Then Exit Sub
    End If
    tall = block.Rows.Count
    wide = block.Columns.Count
    If block.CountLarge <= MostCells Then
        XlrelRead block, candidates
    ElseIf wide > 1 Then
        XlrelSearch block.Resize(tall, wide \ 2), candidates
        XlrelSearch block.Resize(tall, wide - wide \ 2).Offset(0, wide \ 2), candidates
    Else
        XlrelSearch block.Resize(tall \ 2, 1), candidates
        XlrelSearch block.Resize(tall - tall \ 2, 1).Offset(tall \ 2, 0), candidates
    End If
done:
End Sub

Private Sub XlrelRead(ByVal block As Object, ByVal candidates As Collection)
    Dim written As Variant, i As Long, j As Long
    If block.CountLarge = 1 Then
        ReDim written(1 To 1, 1 To 1)
        written(1, 1) = block.Formula
    Else
        written = block.Formula
    End If
    For j = 1 To UBound(written, 2)
        For i = 1 To UBound(written, 1)
            If InStr(1, written(i, j), "REL_", vbTextCompare) > 0 Then
                If Left$(written(i, j), 1) = "=" Then i = i + XlrelNote(block.Cells(i, j), candidates)
            End If
        Next i
    Next j
End Sub

' Adds the cell if a formula begins in it. Gives the rows below it that the same array fills.
Private Function XlrelNote(ByVal target As Object, ByVal candidates As Collection) As Long
    Dim whole As Object, below As Long
    If Not target.HasFormula Then Exit Function
    Set whole = XlrelFormulaBlock(target)
    If whole.Row = target.Row And whole.Column = target.Column Then candidates.Add target
    below = whole.Row + whole.Rows.Count - 1 - target.Row
    If below > 0 Then XlrelNote = below
End Function

' Those names of ours, each between bars, that the workbook defines for itself, as with LAMBDA.
Private Function XlrelTakenNames(ByVal book As Object) As String
    Dim defined As Object, called As String
    For Each defined In book.Names
        called = UCase$(Mid$(defined.Name, InStrRev(defined.Name, "!") + 1))
        If XlrelIsFunction(called) And defined.Visible Then XlrelTakenNames = XlrelTakenNames & "|" & called & "|"
    Next defined
End Function

' IFERROR hides #NAME?, so values cannot tell. But Excel saves a link with every call that it has
' bound to an add-in: with no link none is bound, unless to a macro of the workbook's own.
Public Function XlrelNeedsRepair(ByVal book As Object, ByVal found As Collection, ByVal linked As Boolean) As Boolean
    Dim target As Object
    XlrelNeedsRepair = True
    If Not linked And Not book.HasVBProject Then Exit Function
    For Each target In found
        If XlrelIsUnknown(target) Or XlrelBare(target.Formula, "") <> target.Formula Then Exit Function
    Next target
    XlrelNeedsRepair = False
End Function

' Says which cells Excel refused, if any. No macro of the workbook hears of the changes.
Public Function XlrelEnterAll(ByVal book As Object, ByVal found As Collection) As String
    Dim target As Object, taken As String, refused As Long, named As String, calculating As Long, heard As Boolean
    taken = XlrelTakenNames(book)
    heard = Application.EnableEvents
    On Error Resume Next ' with no workbook shown there is no mode
    calculating = Application.Calculation
    Application.Calculation = xlCalculationManual
    Application.EnableEvents = False
    On Error GoTo done
    For Each target In found
        If Not XlrelEnter(target, taken) Then
            refused = refused + 1
            If refused <= MostNamed Then named = named & ", " & target.Worksheet.Name & "!" & target.Address(False, False)
        End If
    Next target
done:
    Application.EnableEvents = heard
    If calculating <> 0 Then Application.Calculation = calculating
    If refused = 0 Then Exit Function
    XlrelEnterAll = "Excel refused to enter " & refused & " of " & found.Count & " REL_ formulas again, so their results may be wrong: " & Mid$(named, 3) & IIf(refused > MostNamed, " and more", "") & ". " & _
        "Unprotect the sheet and choose Repair formulas. For an array formula of over 255 characters, take out what stands before REL_ and press Ctrl+Shift+Enter."
End Function

Private Function XlrelEnter(ByVal target As Object, ByVal taken As String) As Boolean
    On Error GoTo refused
    If target.HasArray And Not XlrelSpills(target) Then
        target.CurrentArray.FormulaArray = XlrelBare(target.FormulaArray, taken)
    ElseIf XlrelHasFormula2(target) Then
        target.Formula2 = XlrelBare(target.Formula2, taken)
    Else
        target.Formula = XlrelBare(target.Formula, taken)
    End If
    XlrelEnter = True
refused:
End Function

Public Function XlrelFormulaBlock(ByVal target As Object) As Object
    Set XlrelFormulaBlock = target
    If target.HasArray Then Set XlrelFormulaBlock = target.CurrentArray
    If XlrelSpills(target) Then Set XlrelFormulaBlock = target.SpillParent
End Function

Public Function XlrelIsUnknown(ByVal target As Object) As Boolean
    If IsError(target.Value2) Then XlrelIsUnknown = (CLng(target.Value2) = xlErrName)
End Function

' Before 2021, Excel has neither spills nor Formula2.
Private Function XlrelSpills(ByVal target As Object) As Boolean
    On Error Resume Next
    XlrelSpills = target.HasSpill
End Function

Private Function XlrelHasFormula2(ByVal target As Object) As Boolean
    On Error Resume Next
    XlrelHasFormula2 = (Len(target.Formula2) > 0)
End Function
