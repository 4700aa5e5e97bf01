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
    <DeviceIdentity VendorID="0xffff" DeviceID="0x0003">
      <InfoText TextId="T1"/>
      <VendorName Value="profinet-io"/>
    </DeviceIdentity>
    <DeviceFunction>
      <Family MainFamily="I/O" ProductFamily="IO-Link master"/>
    </DeviceFunction>
    <ApplicationProcess>
      <DeviceAccessPointList>
        <DeviceAccessPointItem ID="standard" PNIO_Version="V2.33" RequiredSchemaVersion="V2.25" PhysicalSlots="0..1" FixedInSlots="0" ModuleIdentNumber="0x10f7d787" MinDeviceInterval="256" DNS_CompatibleName="io-link-master" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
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
            <ModuleItemRef ModuleItemTarget="master" FixedInSlots="1"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="standard main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" MayIssueProcessAlarm="false">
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
        <DeviceAccessPointItem ID="standard two-port" PNIO_Version="V2.33" RequiredSchemaVersion="V2.25" PhysicalSlots="0..1" FixedInSlots="0" ModuleIdentNumber="0x10f7d787" MinDeviceInterval="256" DNS_CompatibleName="io-link-master" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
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
            <ModuleItemRef ModuleItemTarget="master" FixedInSlots="1"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="standard two-port main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" MayIssueProcessAlarm="false">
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
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="standard two-port port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T3" LinkStateDiagnosisCapability="Up+Down">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
            <PortSubmoduleItem ID="standard two-port port-2" SubmoduleIdentNumber="0x00008002" SubslotNumber="32770" TextId="T5" LinkStateDiagnosisCapability="Up+Down">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
      </DeviceAccessPointList>
      <ModuleList>
        <ModuleItem ID="master" ModuleIdentNumber="0x00000010" PhysicalSubslots="1..5">
          <ModuleInfo>
            <Name TextId="T1"/>
            <InfoText TextId="T1"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem API="19969" ID="master main" SubmoduleIdentNumber="0x00000001" FixedInSubslots="1" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T1"/>
                <InfoText TextId="T1"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <UseableSubmodules>
            <SubmoduleItemRef SubmoduleItemTarget="port-32" AllowedInSubslots="2..5" UsedInSubslots="2..5"/>
            <SubmoduleItemRef SubmoduleItemTarget="port-2" AllowedInSubslots="2..5"/>
          </UseableSubmodules>
        </ModuleItem>
      </ModuleList>
      <SubmoduleList>
        <SubmoduleItem API="19969" ID="port-32" SubmoduleIdentNumber="0x00002021" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="OctetString" Length="32" TextId="T7"/>
              <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T8">
                <BitDataItem BitOffset="2" TextId="T9"/>
                <BitDataItem BitOffset="3" TextId="T10"/>
                <BitDataItem BitOffset="4" TextId="T11"/>
                <BitDataItem BitOffset="5" TextId="T12"/>
                <BitDataItem BitOffset="6" TextId="T13"/>
                <BitDataItem BitOffset="7" TextId="T14"/>
              </DataItem>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="OctetString" Length="32" TextId="T6"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T15"/>
            <InfoText TextId="T15"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem API="19969" ID="port-2" SubmoduleIdentNumber="0x00000003" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="OctetString" Length="2" TextId="T7"/>
              <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T8">
                <BitDataItem BitOffset="2" TextId="T9"/>
                <BitDataItem BitOffset="3" TextId="T10"/>
                <BitDataItem BitOffset="4" TextId="T11"/>
                <BitDataItem BitOffset="5" TextId="T12"/>
                <BitDataItem BitOffset="6" TextId="T13"/>
                <BitDataItem BitOffset="7" TextId="T14"/>
              </DataItem>
            </Input>
          </IOData>
          <ModuleInfo>
            <Name TextId="T16"/>
            <InfoText TextId="T16"/>
          </ModuleInfo>
        </SubmoduleItem>
      </SubmoduleList>
      <ExternalTextList>
        <PrimaryLanguage>
          <Text TextId="T1" Value="IO-Link master"/>
          <Text TextId="T2" Value="Interface"/>
          <Text TextId="T3" Value="Port 1"/>
          <Text TextId="T4" Value="IO-Link master, two ports"/>
          <Text TextId="T5" Value="Port 2"/>
          <Text TextId="T6" Value="Actuator data"/>
          <Text TextId="T7" Value="Sensor data"/>
          <Text TextId="T8" Value="Port qualifier"/>
          <Text TextId="T9" Value="Parameters changed"/>
          <Text TextId="T10" Value="Sensor replaced"/>
          <Text TextId="T11" Value="Port active"/>
          <Text TextId="T12" Value="Sensor present"/>
          <Text TextId="T13" Value="Sensor error"/>
          <Text TextId="T14" Value="Data valid"/>
          <Text TextId="T15" Value="IO-Link port, 32 bytes each way"/>
          <Text TextId="T16" Value="IO-Link port, 2 bytes in"/>
        </PrimaryLanguage>
      </ExternalTextList>
    </ApplicationProcess>
  </ProfileBody>
</ISO15745Profile>
