<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlrel" label="xlrel">
        <group id="xlrelStartGroup" label="Start">
          <button id="xlrelNew" label="New from template" size="large"
                  onAction="XlrelMenu" tag="new" imageMso="FileNew"
                  supertip="Writes a workbook to fill in, or a worked example, and opens it."/>
          <button id="xlrelImport" label="Import" size="large"
                  onAction="XlrelMenu" tag="import" imageMso="FileOpen"
                  supertip="Turns another tool's files into a study workbook, and opens it."/>
        </group>
        <group id="xlrelResultsGroup" label="Results">
          <button id="xlrelStudy" label="Run study on this workbook" size="large"
                  onAction="XlrelMenu" tag="study" imageMso="MacroPlay"
                  supertip="Runs the study that the tables call for, unsaved edits included, and opens the result."/>
          <button id="xlrelStop" label="Stop" size="large"
                  onAction="XlrelStopCommand" imageMso="CancelRequest"
                  supertip="Stops the command of this tab that is at work."/>
          <button id="xlrelValues" label="Save a copy with values" size="large"
                  onAction="XlrelMenu" tag="values" imageMso="FileSaveAs"
                  supertip="Writes a copy with values in place of formulas, for someone without xlrel."/>
        </group>
        <group id="xlrelExplainGroup" label="Explain">
          <button id="xlrelRead" label="How was this table read?" size="large"
                  onAction="XlrelMenu" tag="read" imageMso="TableProperties"
                  supertip="Shows the role of each column of the selected table, and what was passed over."/>
          <button id="xlrelWhy" label="Why this error?" size="large"
                  onAction="XlrelMenu" tag="why" imageMso="ErrorChecking"
                  supertip="Shows why the selected cell's formula fails."/>
          <button id="xlrelMend" label="Repair formulas" size="large"
                  onAction="XlrelMend" imageMso="Refresh"
                  supertip="Enters all REL_ formulas again, and links them to this computer's add-in."/>
        </group>
        <group id="xlrelHelpGroup" label="Help">
          <button id="xlrelHelp" label="Functions and help" size="large"
                  onAction="XlrelMenu" tag="help" imageMso="FunctionWizard"
                  supertip="Opens a list of the functions, with those of the selected cell first."/>
          <button id="xlrelCheck" label="Check installation" size="large"
                  onAction="XlrelMenu" tag="check" imageMso="Info"
                  supertip="Checks Python and the add-in, and tries some formulas."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
