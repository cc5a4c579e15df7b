; The installer for Windows. `cargo xtask dist` defines VERSION, FOLDER, ICON and INSTALLER.

; A 64-bit installer where NSIS has the parts for one, as Debian's has. It then also runs under a 64-bit Wine.
!if /FileExists "${NSISDIR}\Stubs\lzma-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif

!include MUI2.nsh
!include FileFunc.nsh
!include x64.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Earbeam"
!define OPEN_WITH "Software\Classes\Applications\earbeam-app.exe"
!define VST3 "$COMMONFILES64\VST3"
!define CLAP "$COMMONFILES64\CLAP"

Name Earbeam
OutFile "${INSTALLER}"
RequestExecutionLevel admin
ManifestDPIAware true
; Not solid, so that the command, which goes into four folders, is packed once.
SetCompressor lzma
AllowSkipFiles off
BrandingText "Earbeam ${VERSION}"
FileErrorText "Close Earbeam and any DAW, and try again. This file is in use or protected:$\r$\n$\r$\n$0" \
  "Close Earbeam and any DAW, and try again. This file is in use or protected:$\r$\n$\r$\n$0"

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName Earbeam
VIAddVersionKey FileDescription "Earbeam's installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "The Earbeam developers"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_COMPONENTSPAGE_SMALLDESC
!define MUI_DIRECTORYPAGE_TEXT_TOP "The standalone, the command and the manual go into a folder called Earbeam. \
  The plugins go to Common Files, where every DAW looks for them."
!define MUI_FINISHPAGE_TEXT "Earbeam is in the Start menu. For the plugins, restart your DAW or have it scan."
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Function .onInit
  ${IfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "Earbeam needs a 64-bit Windows." /SD IDOK
    Abort
  ${EndIf}
  SetRegView 64
  SetShellVarContext all
  ; It is not empty if /D has named a folder.
  ${If} $INSTDIR == ""
    ReadRegStr $INSTDIR HKLM "${LISTING}" InstallLocation
  ${EndIf}
  ${If} $INSTDIR == ""
    StrCpy $INSTDIR "$PROGRAMFILES64\Earbeam"
  ${EndIf}
FunctionEnd

Function un.onInit
  SetRegView 64
  SetShellVarContext all
FunctionEnd

; Windows lets nobody write to a program that runs, or to a plugin that is loaded.
!macro WaitUntilClosed path
  ${DoWhile} ${FileExists} "${path}"
    ClearErrors
    FileOpen $0 "${path}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Close Earbeam and any DAW, and try again." /SD IDCANCEL IDCANCEL`
      Abort
    ${EndIf}
  ${Loop}
!macroend

; Before anything is changed, so that no two versions are ever mixed.
!macro WaitUntilAllClosed
  !insertmacro WaitUntilClosed "$INSTDIR\earbeam-app.exe"
  !insertmacro WaitUntilClosed "$INSTDIR\earbeam.exe"
  !insertmacro WaitUntilClosed "${VST3}\Earbeam.vst3\Contents\x86_64-win\Earbeam.vst3"
  !insertmacro WaitUntilClosed "${CLAP}\Earbeam.clap"
!macroend

!macro Folder name parent
  SetOutPath "${parent}\${name}"
  File /r "${FOLDER}\${name}\*"
!macroend

Section "Standalone and command" Programs
  SectionIn RO
  ; Always a folder of its own, since the uninstaller removes the docs and the presets in it.
  ${GetFileName} $INSTDIR $0
  ${If} $0 != Earbeam
    StrCpy $INSTDIR "$INSTDIR\Earbeam"
  ${EndIf}
  !insertmacro WaitUntilAllClosed
  !insertmacro Folder earbeam-camera $INSTDIR
  !insertmacro Folder docs $INSTDIR
  !insertmacro Folder presets $INSTDIR
  SetOutPath $INSTDIR
  File "${FOLDER}\earbeam*.exe" "${FOLDER}\README.md" "${FOLDER}\LICENSE-*" "${FOLDER}\THIRD-PARTY.txt"
  File /oname=earbeam.ico "${ICON}"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  ${If} ${FileExists} "$INSTDIR\earbeam-app.exe"
    CreateShortcut "$SMPROGRAMS\Earbeam.lnk" "$INSTDIR\earbeam-app.exe"
    WriteRegStr HKLM "${OPEN_WITH}\shell\open\command" "" '"$INSTDIR\earbeam-app.exe" "%1"'
  ${EndIf}
  ; The system's PATH is left alone, since NSIS would cut a long one short.
  CreateShortcut /NoWorkingDir "$SMPROGRAMS\Earbeam command prompt.lnk" "$SYSDIR\cmd.exe" \
    '/k set "PATH=$INSTDIR;%PATH%" && cd /d "%USERPROFILE%"'

  WriteRegStr HKLM "${LISTING}" DisplayName Earbeam
  WriteRegStr HKLM "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKLM "${LISTING}" DisplayIcon "$INSTDIR\earbeam.ico"
  WriteRegStr HKLM "${LISTING}" Publisher "The Earbeam developers"
  WriteRegStr HKLM "${LISTING}" InstallLocation "$INSTDIR"
  WriteRegStr HKLM "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKLM "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKLM "${LISTING}" NoModify 1
  WriteRegDWORD HKLM "${LISTING}" NoRepair 1
  ${GetSize} "$INSTDIR" /S=0K $0 $1 $2
  WriteRegDWORD HKLM "${LISTING}" EstimatedSize $0
SectionEnd

Section "VST3 plugin" Vst3Section
  !insertmacro Folder Earbeam.vst3 "${VST3}"
SectionEnd

Section "CLAP plugin" ClapSection
  !insertmacro Folder earbeam-camera "${CLAP}"
  SetOutPath "${CLAP}"
  File "${FOLDER}\Earbeam.clap"
SectionEnd

!insertmacro MUI_FUNCTION_DESCRIPTION_BEGIN
  !insertmacro MUI_DESCRIPTION_TEXT ${Programs} "Plays your music with no DAW, and renders files. With the webcam's face models."
  !insertmacro MUI_DESCRIPTION_TEXT ${Vst3Section} "For nearly every DAW."
  !insertmacro MUI_DESCRIPTION_TEXT ${ClapSection} "For Bitwig, REAPER and other DAWs that take CLAP."
!insertmacro MUI_FUNCTION_DESCRIPTION_END

; Only what was installed goes. The user's settings and presets are in %APPDATA%\earbeam, and stay.
Section Uninstall
  !insertmacro WaitUntilAllClosed
  RMDir /r "${VST3}\Earbeam.vst3"
  RMDir /r "${CLAP}\earbeam-camera"
  Delete "${CLAP}\Earbeam.clap"
  RMDir /r "$INSTDIR\earbeam-camera"
  RMDir /r "$INSTDIR\docs"
  RMDir /r "$INSTDIR\presets"
  Delete "$INSTDIR\earbeam.exe"
  Delete "$INSTDIR\earbeam-app.exe"
  Delete "$INSTDIR\earbeam.ico"
  Delete "$INSTDIR\README.md"
  Delete "$INSTDIR\LICENSE-APACHE"
  Delete "$INSTDIR\LICENSE-MIT"
  Delete "$INSTDIR\THIRD-PARTY.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Earbeam.lnk"
  Delete "$SMPROGRAMS\Earbeam command prompt.lnk"
  DeleteRegKey HKLM "${OPEN_WITH}"
  DeleteRegKey HKLM "${LISTING}"
SectionEnd
