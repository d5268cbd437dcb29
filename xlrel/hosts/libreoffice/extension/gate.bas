' All that runs before Python is needed, so that documents without REL_ formulas never start it.
' Calc knows the functions from CalcAddIns.xcu, and all their calls pass through here.
Option Explicit

Const SystemPython = "/usr/bin/python3"

Global XlrelShim As Object
Global XlrelAdapter As Object
Global XlrelHasTried As Boolean

' Run as the office starts, and again for each document: the user's own macro may have the first event.
Sub Start
    Dim documents, document
    On Error GoTo done ' whatever fails here must not stand in the way of other work
    If GetProcessServiceManager().createContentEnumeration("org.xlrel.Functions").hasMoreElements() Then Exit Sub
    Offer "Functions"
    Offer "Opening"
    documents = Singleton("frame.theGlobalEventBroadcaster").createEnumeration()
    Do While documents.hasMoreElements()
        document = documents.nextElement()
        If CallsOurs(document) Then
            If HasPython(True) Then XlrelShim.opened(document, True)
        End If
    Loop
done:
End Sub

Sub Menu(wanted As String)
    Start
    On Error GoTo failed
    If HasPython(True) Then XlrelShim.menu(GetDefaultContext(), ThisComponent, wanted)
    Exit Sub
failed:
    MsgBox "The command failed. If it does so again, restart LibreOffice." & Chr(10) & Error$, 16, "xlrel"
End Sub

Function Functions_getImplementationName() As String
    Functions_getImplementationName = "org.xlrel.Functions"
End Function

Function Functions_getSupportedServiceNames()
    Functions_getSupportedServiceNames = Array("org.xlrel.Functions")
End Function

' Calc asks for this as soon as any formula is typed. So it is only an adapter, which hands on each
' call as one structure, and spares Basic a look at the ranges in it.
Function Functions_createInstanceWithContext(context)
    EnableReschedule(False)
    CreateUnoService("com.sun.star.script.EventAttacher").attachListener(CreateUnoListener("Source_", "org.xlrel.XSource"), _
        CreateUnoListener("Functions_", "com.sun.star.script.XAllListener"), 0, "org.xlrel.XFunctionsListener", "")
    Functions_createInstanceWithContext = XlrelAdapter
    EnableReschedule(True)
End Function

Function Source_getTypes()
    Source_getTypes = Array(CreateUnoValue("type", "org.xlrel.XSource"))
End Function

Sub Source_addFunctionsListener(adapter)
    XlrelAdapter = adapter
End Sub

' Left to itself, Basic would let the user edit the sheet in the middle of its calculation.
Function Functions_approveFiring(called)
    EnableReschedule(False)
    On Error GoTo failed ' with no answer, the cell shows an error
    If called.MethodName = "getTypes" Then
        Functions_approveFiring = Array(CreateUnoValue("type", "org.xlrel.XFunctionsListener"))
    ElseIf HasPython(False) Then
        Functions_approveFiring = XlrelShim.calculate(called)
    End If
failed:
    EnableReschedule(True)
End Function

Function Opening_getImplementationName() As String
    Opening_getImplementationName = "org.xlrel.Opening"
End Function

Function Opening_getSupportedServiceNames()
    Opening_getSupportedServiceNames = Array("org.xlrel.Opening")
End Function

Function Opening_createInstanceWithContext(context)
    Opening_createInstanceWithContext = CreateUnoListener("Opening_", "com.sun.star.task.XJob")
End Function

Function Opening_execute(arguments)
    Dim document
    On Error GoTo done ' Repair formulas will say why
    document = Entry(Entry(arguments, "Environment"), "Model")
    If Not CallsOurs(document) Then Exit Function
    If HasPython(True) Then XlrelShim.opened(document, False)
done:
End Function

Function CallsOurs(document) As Boolean
    Dim sheet, search, found
    If Not HasUnoInterfaces(document, "com.sun.star.sheet.XSpreadsheetDocument") Then Exit Function
    For Each sheet In document.Sheets
        search = sheet.createSearchDescriptor()
        search.SearchRegularExpression = True
        search.SearchString = "{{call}}"
        found = sheet.findAll(search)
        If Not IsNull(found) Then
            CallsOurs = found.queryContentCells(com.sun.star.sheet.CellFlags.FORMULA).Count > 0
            If CallsOurs Then Exit Function
        End If
    Next
End Function

' For a cell, there is no message and no second try.
Function HasPython(complain As Boolean) As Boolean
    On Error GoTo failed
    If IsNull(XlrelShim) And (complain Or Not XlrelHasTried) Then
        XlrelHasTried = True
        If BorrowsPython() Then XlrelShim = Apart() Else XlrelShim = CreateUnoService("org.xlrel.Shim")
    End If
failed:
    HasPython = Not IsNull(XlrelShim)
    If complain And Not HasPython Then MsgBox "The REL_ functions cannot work, as LibreOffice has no " _
        & "Python for extensions. On Linux, install the package python3-uno. Then restart LibreOffice.", 16, "xlrel"
End Function

' As most Linux systems build it. See apart.py for why that Python is kept out of the office.
Function BorrowsPython() As Boolean
    Const Settings = "$BRAND_BASE_DIR/program/pythonloader.unorc"
    If Not (FileExists(Expanded(Settings)) And FileExists(SystemPython)) Then Exit Function
    BorrowsPython = (Expanded("${" & Settings & ":PYUNO_LOADER_PYTHONHOME}") = "")
End Function

Function Apart() As Object
    Dim pipe As String, script As String
    pipe = "xlrel" & GetSystemTicks() & "x" & Int(Rnd() * 1000000000)
    script = Singleton("deployment.PackageInformationProvider").getPackageLocation("{{identifier}}") & "/apart.py"
    Shell(SystemPython, 0, "-I """ & ConvertFromURL(script) & """ " & pipe, True)
    Apart = CreateUnoService("com.sun.star.bridge.UnoUrlResolver").resolve("uno:pipe,name=" & pipe & ";urp;shim")
End Function

' Registers the functions whose names begin with that of the service as its factory.
Sub Offer(service As String)
    Dim factory, kinds
    factory = CreateUnoService("com.sun.star.script.Invocation").createInstanceWithArguments( _
        Array(CreateUnoListener(service & "_", "org.xlrel.XFactory")))
    kinds = Array(CreateUnoValue("type", "com.sun.star.lang.XSingleComponentFactory"), _
        CreateUnoValue("type", "com.sun.star.lang.XServiceInfo"))
    GetProcessServiceManager().insert(CreateUnoService("com.sun.star.script.InvocationAdapterFactory") _
        .com_sun_star_script_XInvocationAdapterFactory2_createAdapter(factory, kinds))
End Sub

Function Singleton(called As String) As Object
    Singleton = GetDefaultContext().getValueByName("/singletons/com.sun.star." & called)
End Function

Function Expanded(macro As String) As String
    Expanded = Singleton("util.theMacroExpander").expandMacros(macro)
End Function

Function Entry(entries, called As String)
    Dim one
    For Each one In entries
        If one.Name = called Then Entry = one.Value
    Next
End Function
