<?xml version="1.0" encoding="UTF-8"?>
<ISO15745Profile xmlns="http://www.profibus.com/GSDML/2003/11/DeviceProfile" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://www.profibus.com/GSDML/2003/11/DeviceProfile ..\xsd\GSDML-DeviceProfile-V2.35.xsd">
  <ProfileHeader>
    <ProfileIdentification>PROFINET Device Profile</ProfileIdentification>
    <ProfileRevision>1.00</ProfileRevision>
    <ProfileName>Device Profile for PROFINET Devices</ProfileName>
    <ProfileSource>PROFIBUS Nutzerorganisation e. V. (PNO)</ProfileSource>
    <ProfileClassID>Device</ProfileClassID>
    <ISO15745Reference>
      <ISO15745Part>4</ISO15745Part>
      <ISO15745Edition>1</ISO15745Edition>
      <ProfileTechnology>GSDML</ProfileTechnology>
    </ISO15745Reference>
  </ProfileHeader>
  <ProfileBody>
    <DeviceIdentity VendorID="0xffff" DeviceID="0x0002">
      <InfoText TextId="T1"/>
      <VendorName Value="profinet-io"/>
    </DeviceIdentity>
    <DeviceFunction>
      <Family MainFamily="I/O" ProductFamily="Two-axis drive"/>
    </DeviceFunction>
    <ApplicationProcess>
      <DeviceAccessPointList>
        <DeviceAccessPointItem ID="standard" PNIO_Version="V2.35" PhysicalSlots="0..4" PhysicalSubslots="1 32768..32770" FixedInSlots="0" ModuleIdentNumber="0x10f7d787" MinDeviceInterval="256" DNS_CompatibleName="two-axis-drive" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="32768" SharedDeviceSupported="true" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="1..4 8">
          <ModuleInfo>
            <Name TextId="T1"/>
            <InfoText TextId="T1"/>
            <HardwareRelease Value="1"/>
            <SoftwareRelease Value="V1.0.0"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="B" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="1440" MaxOutputLength="1440"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="axis-in" AllowedInSlots="1 3" UsedInSlots="1 3"/>
            <ModuleItemRef ModuleItemTarget="axis-out" AllowedInSlots="2 4" UsedInSlots="2 4"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="standard/" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T1"/>
                <InfoText TextId="T1"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="standard/interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T2" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="standard/port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T3" MAUTypes="16 30" CheckMAUTypeSupported="true" LinkStateDiagnosisCapability="Up+Down">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
          <UseableSubmodules>
            <SubmoduleItemRef SubmoduleItemTarget="/port-2" AllowedInSubslots="32770"/>
          </UseableSubmodules>
        </DeviceAccessPointItem>
      </DeviceAccessPointList>
      <ModuleList>
        <ModuleItem ID="axis-in" ModuleIdentNumber="0x00000010" PhysicalSubslots="1..15">
          <ModuleInfo>
            <Name TextId="T7"/>
            <InfoText TextId="T7"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="axis-in/" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Unsigned16" UseAsBits="true" TextId="T8">
                    <BitDataItem BitOffset="0" TextId="T9"/>
                    <BitDataItem BitOffset="1" TextId="T10"/>
                    <BitDataItem BitOffset="2" TextId="T11"/>
                    <BitDataItem BitOffset="3" TextId="T12"/>
                  </DataItem>
                  <DataItem DataType="Float32" TextId="T13"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T7"/>
                <InfoText TextId="T7"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <UseableSubmodules>
            <SubmoduleItemRef SubmoduleItemTarget="axis-in/position" AllowedInSubslots="2..15"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis-in/acceleration" AllowedInSubslots="2..15"/>
          </UseableSubmodules>
        </ModuleItem>
        <ModuleItem ID="axis-out" ModuleIdentNumber="0x00000020" PhysicalSubslots="1..15">
          <ModuleInfo>
            <Name TextId="T16"/>
            <InfoText TextId="T16"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="axis-out/" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true" SupportedSubstitutionModes="0..2">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Unsigned16" UseAsBits="true" TextId="T17">
                    <BitDataItem BitOffset="0" TextId="T18"/>
                    <BitDataItem BitOffset="1" TextId="T19"/>
                  </DataItem>
                  <DataItem DataType="Float32" TextId="T20"/>
                </Output>
              </IOData>
              <RecordDataList>
                <ParameterRecordDataItem Index="1" Length="4">
                  <Name TextId="T23"/>
                  <Ref DataType="Unsigned16" ByteOffset="0" DefaultValue="1000" AllowedValues="1..60000" TextId="T21"/>
                  <Ref DataType="Unsigned16" ByteOffset="2" DefaultValue="3000" AllowedValues="1..20000" TextId="T22"/>
                </ParameterRecordDataItem>
              </RecordDataList>
              <ModuleInfo>
                <Name TextId="T16"/>
                <InfoText TextId="T16"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <UseableSubmodules>
            <SubmoduleItemRef SubmoduleItemTarget="axis-out/trim" AllowedInSubslots="2..15"/>
          </UseableSubmodules>
        </ModuleItem>
      </ModuleList>
      <SubmoduleList>
        <SubmoduleItem ID="axis-in/position" SubmoduleIdentNumber="0x00000011" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Float32" TextId="T4"/>
            </Input>
          </IOData>
          <ModuleInfo>
            <Name TextId="T5"/>
            <InfoText TextId="T5"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis-in/acceleration" SubmoduleIdentNumber="0x00000012" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Float32" TextId="T6"/>
            </Input>
          </IOData>
          <ModuleInfo>
            <Name TextId="T6"/>
            <InfoText TextId="T6"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis-out/trim" SubmoduleIdentNumber="0x00000021" MayIssueProcessAlarm="true" SupportedSubstitutionModes="0..2">
          <IOData>
            <Output Consistency="All items consistency">
              <DataItem DataType="Float32" TextId="T14"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T15"/>
            <InfoText TextId="T15"/>
          </ModuleInfo>
        </SubmoduleItem>
        <PortSubmoduleItem ID="/port-2" SubmoduleIdentNumber="0x00008002" MAUTypes="16 30" CheckMAUTypeSupported="true" LinkStateDiagnosisCapability="Up+Down">
          <MAUTypeList>
            <MAUTypeItem Value="16"/>
            <MAUTypeItem Value="30"/>
          </MAUTypeList>
          <ModuleInfo>
            <Name TextId="T24"/>
            <InfoText TextId="T25"/>
          </ModuleInfo>
        </PortSubmoduleItem>
      </SubmoduleList>
      <ChannelDiagList>
        <ChannelDiagItem ErrorType="256">
          <Name TextId="T26"/>
        </ChannelDiagItem>
      </ChannelDiagList>
      <ExternalTextList>
        <PrimaryLanguage>
          <Text TextId="T1" Value="Two-axis drive"/>
          <Text TextId="T2" Value="Interface"/>
          <Text TextId="T3" Value="Port 1"/>
          <Text TextId="T4" Value="Revolutions"/>
          <Text TextId="T5" Value="Position"/>
          <Text TextId="T6" Value="Acceleration"/>
          <Text TextId="T7" Value="Axis inputs"/>
          <Text TextId="T8" Value="Status word"/>
          <Text TextId="T9" Value="Ready"/>
          <Text TextId="T10" Value="Running"/>
          <Text TextId="T11" Value="At speed"/>
          <Text TextId="T12" Value="Fault"/>
          <Text TextId="T13" Value="Speed"/>
          <Text TextId="T14" Value="Trim"/>
          <Text TextId="T15" Value="Speed trim"/>
          <Text TextId="T16" Value="Axis outputs"/>
          <Text TextId="T17" Value="Control word"/>
          <Text TextId="T18" Value="Run"/>
          <Text TextId="T19" Value="Acknowledge"/>
          <Text TextId="T20" Value="Speed setpoint"/>
          <Text TextId="T21" Value="Ramp"/>
          <Text TextId="T22" Value="Trip speed"/>
          <Text TextId="T23" Value="Parameters"/>
          <Text TextId="T24" Value="Port 2"/>
          <Text TextId="T25" Value="For a device that runs on a bridge of two ports"/>
          <Text TextId="T26" Value="Overspeed"/>
        </PrimaryLanguage>
      </ExternalTextList>
    </ApplicationProcess>
  </ProfileBody>
</ISO15745Profile>
