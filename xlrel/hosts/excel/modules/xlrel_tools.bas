Attribute VB_Name = "xlrel_tools"
' The buttons that work on formulas.
Option Explicit

Public Sub XlrelWhy(Optional ByVal button As Variant)
    If Not XlrelCanEdit() Then Exit Sub
    If ActiveCell Is Nothing Then Exit Sub
    XlrelReport XlrelWhyCell(ActiveCell)
End Sub

Public Sub XlrelMend(Optional ByVal button As Variant)
    Dim found As Collection, refused As String
    If Not XlrelCanEdit() Then Exit Sub
    XlrelRelink ActiveWorkbook
    Set found = XlrelOwnFormulas(ActiveWorkbook)
    refused = XlrelEnterAll(ActiveWorkbook, found)
    If Len(refused) > 0 Then XlrelReport refused Else XlrelReport "Formulas entered again: " & found.Count & "."
End Sub

Private Sub XlrelReport(ByVal said As String)
    If XlrelIsManual() Then said = said & vbLf & vbLf & XlrelManualNote()
    MsgBox said, vbInformation, "xlrel"
End Sub

Private Function XlrelWhyCell(ByVal target As Object) As String
    Dim whole As Object
    Set whole = XlrelFormulaBlock(target)
    If InStr(1, whole.Cells(1, 1).Formula, "REL_", vbTextCompare) = 0 Then
        XlrelWhyCell = "This cell has no REL_ formula."
        Exit Function
    End If
    XlrelReason = ""
    whole.Calculate
    If Len(XlrelReason) > 0 Then
        XlrelWhyCell = XlrelReason
    ElseIf XlrelIsUnknown(target) Then
        XlrelWhyCell = "Excel does not know a name here. Check its spelling, then choose Repair formulas."
    ElseIf IsError(target.Value2) Then
        XlrelWhyCell = "No REL_ function refused its input. Either this figure is not defined, a needed argument is left off, or the error comes from the rest of the formula."
    Else
        XlrelWhyCell = "OK"
    End If
End Function
