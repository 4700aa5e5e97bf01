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
        <DeviceAccessPointItem ID="standard" PNIO_Version="V2.33" RequiredSchemaVersion="V2.25" PhysicalSlots="0..4" FixedInSlots="0" ModuleIdentNumber="0x10f7d787" MinDeviceInterval="256" DNS_CompatibleName="two-axis-drive" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T1"/>
            <InfoText TextId="T1"/>
            <VendorName Value="profinet-io"/>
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
            <VirtualSubmoduleItem ID="standard main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T1"/>
                <InfoText TextId="T1"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="standard interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T2" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="standard port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T3" LinkStateDiagnosisCapability="Up+Down">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
        <DeviceAccessPointItem ID="standard two-port" PNIO_Version="V2.33" RequiredSchemaVersion="V2.25" PhysicalSlots="0..4" FixedInSlots="0" ModuleIdentNumber="0x10f7d787" MinDeviceInterval="256" DNS_CompatibleName="two-axis-drive" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T4"/>
            <InfoText TextId="T4"/>
            <VendorName Value="profinet-io"/>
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
            <VirtualSubmoduleItem ID="standard two-port main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T4"/>
                <InfoText TextId="T4"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="standard two-port interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T2" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
              <MediaRedundancy SupportedRole="Manager (Auto);Manager;Client"/>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="standard two-port port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T3" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
            <PortSubmoduleItem ID="standard two-port port-2" SubmoduleIdentNumber="0x00008002" SubslotNumber="32770" TextId="T5" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
      </DeviceAccessPointList>
      <ModuleList>
        <ModuleItem ID="axis-in" ModuleIdentNumber="0x00000010" PhysicalSubslots="1..15">
          <ModuleInfo>
            <Name TextId="T9"/>
            <InfoText TextId="T9"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="axis-in main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Unsigned16" UseAsBits="true" TextId="T10">
                    <BitDataItem BitOffset="0" TextId="T11"/>
                    <BitDataItem BitOffset="1" TextId="T12"/>
                    <BitDataItem BitOffset="2" TextId="T13"/>
                    <BitDataItem BitOffset="3" TextId="T14"/>
                  </DataItem>
                  <DataItem DataType="Float32" TextId="T15"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T9"/>
                <InfoText TextId="T9"/>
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
            <Name TextId="T18"/>
            <InfoText TextId="T18"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="axis-out main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Unsigned16" UseAsBits="true" TextId="T19">
                    <BitDataItem BitOffset="0" TextId="T20"/>
                    <BitDataItem BitOffset="1" TextId="T21"/>
                  </DataItem>
                  <DataItem DataType="Float32" TextId="T22"/>
                </Output>
              </IOData>
              <RecordDataList>
                <ParameterRecordDataItem Index="1" Length="4">
                  <Name TextId="T25"/>
                  <Ref DataType="Unsigned16" ByteOffset="0" DefaultValue="1000" AllowedValues="1..60000" TextId="T23"/>
                  <Ref DataType="Unsigned16" ByteOffset="2" DefaultValue="3000" AllowedValues="1..20000" TextId="T24"/>
                </ParameterRecordDataItem>
              </RecordDataList>
              <ModuleInfo>
                <Name TextId="T18"/>
                <InfoText TextId="T18"/>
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
              <DataItem DataType="Float32" TextId="T6"/>
            </Input>
          </IOData>
          <ModuleInfo>
            <Name TextId="T7"/>
            <InfoText TextId="T7"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis-in/acceleration" SubmoduleIdentNumber="0x00000012" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Float32" TextId="T8"/>
            </Input>
          </IOData>
          <ModuleInfo>
            <Name TextId="T8"/>
            <InfoText TextId="T8"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis-out/trim" SubmoduleIdentNumber="0x00000021" MayIssueProcessAlarm="true">
          <IOData>
            <Output Consistency="All items consistency">
              <DataItem DataType="Float32" TextId="T16"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T17"/>
            <InfoText TextId="T17"/>
          </ModuleInfo>
        </SubmoduleItem>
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
          <Text TextId="T4" Value="Two-axis drive, two ports"/>
          <Text TextId="T5" Value="Port 2"/>
          <Text TextId="T6" Value="Revolutions"/>
          <Text TextId="T7" Value="Position"/>
          <Text TextId="T8" Value="Acceleration"/>
          <Text TextId="T9" Value="Axis inputs"/>
          <Text TextId="T10" Value="Status word"/>
          <Text TextId="T11" Value="Ready"/>
          <Text TextId="T12" Value="Running"/>
          <Text TextId="T13" Value="At speed"/>
          <Text TextId="T14" Value="Fault"/>
          <Text TextId="T15" Value="Speed"/>
          <Text TextId="T16" Value="Trim"/>
          <Text TextId="T17" Value="Speed trim"/>
          <Text TextId="T18" Value="Axis outputs"/>
          <Text TextId="T19" Value="Control word"/>
          <Text TextId="T20" Value="Run"/>
          <Text TextId="T21" Value="Acknowledge"/>
          <Text TextId="T22" Value="Speed setpoint"/>
          <Text TextId="T23" Value="Ramp"/>
          <Text TextId="T24" Value="Trip speed"/>
          <Text TextId="T25" Value="Parameters"/>
          <Text TextId="T26" Value="Overspeed"/>
        </PrimaryLanguage>
      </ExternalTextList>
    </ApplicationProcess>
  </ProfileBody>
</ISO15745Profile>
