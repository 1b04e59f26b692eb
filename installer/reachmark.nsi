; The Windows installer. `python -m installer` runs this with VERSION, RUNTIME, SETUP and SIZE_KB.
; It installs for one user. The only folder that it ever empties is its own `runtime`.

; A 64-bit installer where this NSIS can make one, as Wine often runs no 32-bit program.
!if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
    Target amd64-unicode
!else
    Target x86-unicode
!endif
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor zlib
AllowSkipFiles off
Name "Reachmark"
BrandingText "Reachmark ${VERSION}"
OutFile "${SETUP}"

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define HOME "$LOCALAPPDATA\Programs\Reachmark"
!define ICON "$INSTDIR\runtime\reachmark.ico"
!define PYTHONW "$INSTDIR\runtime\pythonw.exe"
!define START "$INSTDIR\runtime\start.pyw"
!define FILE_TYPE "Software\Classes\Reachmark.Review"
!define EXTENSION "Software\Classes\.reachmark"
!define IN_APPS "Software\Microsoft\Windows\CurrentVersion\Uninstall\Reachmark"

InstallDir "${HOME}"

!define MUI_ICON "reachmark.ico"
!define MUI_UNICON "reachmark.ico"
!define MUI_PAGE_HEADER_TEXT "Install Reachmark ${VERSION}"
!define MUI_PAGE_HEADER_SUBTEXT "For you alone, with no administrator."
!define MUI_LICENSEPAGE_TEXT_TOP "Reachmark is free software, under these terms:"
!define MUI_LICENSEPAGE_TEXT_BOTTOM "An earlier version is replaced. Your Reviews, Studies and preferences stay as they are."
!define MUI_LICENSEPAGE_BUTTON "&Install"
!insertmacro MUI_PAGE_LICENSE "licences\README.txt"
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "Reachmark is in your Start menu. A double click on a .reachmark file opens it too."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "Open Reachmark now"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenReachmark
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your Reviews, Studies and preferences stay. So does the cache, which may hold copies of videos: to clear it, cancel and use File > Cache in Reachmark first."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a program that is running.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\runtime\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\runtime\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Reachmark is open. Close it, then choose Retry." /SD IDCANCEL IDCANCEL`
            SetErrorLevel 2
            Quit
        ${EndIf}
    ${Loop}
!macroend

!macro RemoveRuntime
    !insertmacro WaitUntilClosed pythonw.exe
    !insertmacro WaitUntilClosed python.exe
    SetDetailsPrint textonly
    RMDir /r "$INSTDIR\runtime"
!macroend

!macro RefreshFileTypes
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
    ${IfNot} ${RunningX64}
    ${OrIfNot} ${AtLeastWin10}
        MessageBox MB_ICONSTOP "Reachmark needs the 64-bit Windows 10 or 11." /SD IDOK
        Abort
    ${EndIf}
    StrCpy $INSTDIR "${HOME}"  ; whatever /D says, as another folder's `runtime` is not ours
FunctionEnd

Function un.onInit
    StrCpy $INSTDIR "${HOME}"
FunctionEnd

Function OpenReachmark
    Exec '"${PYTHONW}" "${START}"'
FunctionEnd

Section
    !insertmacro RemoveRuntime
    SetOutPath "$INSTDIR"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    WriteRegStr HKCU "${IN_APPS}" DisplayName "Reachmark"
    WriteRegStr HKCU "${IN_APPS}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${IN_APPS}" DisplayIcon "${ICON}"
    WriteRegStr HKCU "${IN_APPS}" Publisher "The Reachmark contributors"
    WriteRegStr HKCU "${IN_APPS}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${IN_APPS}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${IN_APPS}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${IN_APPS}" EstimatedSize ${SIZE_KB}
    WriteRegDWORD HKCU "${IN_APPS}" NoModify 1
    WriteRegDWORD HKCU "${IN_APPS}" NoRepair 1

    SetOutPath "$INSTDIR\runtime"
    File /r "${RUNTIME}\*"
    FileOpen $0 "$INSTDIR\reachmark.cmd" w
    FileWrite $0 '@"%~dp0runtime\python.exe" -m main %*$\r$\n'
    FileClose $0

    ; Python compiles each module as it is first loaded. Better now than at the first start.
    DetailPrint "Preparing the first start..."
    nsExec::ExecToLog '"$INSTDIR\runtime\python.exe" -c "import main, reachmark, gui.app.application"'
    Pop $0
    ${If} $0 != 0
        MessageBox MB_ICONEXCLAMATION "Reachmark is installed, but did not load when it was tried. Open it from the Start menu to see why." /SD IDOK
        SetErrorLevel 3
    ${EndIf}

    SetOutPath "$DOCUMENTS"  ; the shortcut starts here, so that no user's file lands in `runtime`
    CreateShortcut "$SMPROGRAMS\Reachmark.lnk" "${PYTHONW}" '"${START}"' "${ICON}" 0 SW_SHOWNORMAL "" \
        "Review wearable-sensor recordings of arm use after stroke"
    WriteRegStr HKCU "${EXTENSION}" "" "Reachmark.Review"
    WriteRegStr HKCU "${FILE_TYPE}" "" "Reachmark Review"
    WriteRegStr HKCU "${FILE_TYPE}\Application" ApplicationName "Reachmark"
    WriteRegStr HKCU "${FILE_TYPE}\DefaultIcon" "" "${ICON}"
    WriteRegStr HKCU "${FILE_TYPE}\shell\open\command" "" '"${PYTHONW}" "${START}" "%1"'
    !insertmacro RefreshFileTypes
SectionEnd

Section Uninstall
    !insertmacro RemoveRuntime
    Delete "$INSTDIR\reachmark.cmd"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"  ; only if it is empty
    Delete "$SMPROGRAMS\Reachmark.lnk"
    ReadRegStr $0 HKCU "${EXTENSION}" ""
    ${If} $0 == "Reachmark.Review"
        DeleteRegKey HKCU "${EXTENSION}"
    ${EndIf}
    DeleteRegKey HKCU "${FILE_TYPE}"
    DeleteRegKey HKCU "${IN_APPS}"
    !insertmacro RefreshFileTypes
SectionEnd
