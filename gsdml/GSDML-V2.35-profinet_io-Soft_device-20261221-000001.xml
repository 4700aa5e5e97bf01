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
    <DeviceIdentity VendorID="0xffff" DeviceID="0x0001">
      <InfoText TextId="T1"/>
      <VendorName Value="profinet-io"/>
    </DeviceIdentity>
    <DeviceFunction>
      <Family MainFamily="I/O" ProductFamily="Soft device"/>
    </DeviceFunction>
    <ApplicationProcess>
      <DeviceAccessPointList>
        <DeviceAccessPointItem ID="standard" PNIO_Version="V2.33" PhysicalSlots="0..64" FixedInSlots="0" ModuleIdentNumber="0x00000001" MinDeviceInterval="256" DNS_CompatibleName="soft-device" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" PowerOnToCommReady="60000" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T2"/>
            <InfoText TextId="T3"/>
            <VendorName Value="profinet-io"/>
            <OrderNumber Value="PNIO-STANDARD"/>
            <HardwareRelease Value="1"/>
            <SoftwareRelease Value="V1.0.0"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="B" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="1440" MaxOutputLength="1440"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="process" AllowedInSlots="1..64" UsedInSlots="1"/>
            <ModuleItemRef ModuleItemTarget="scaled" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="dio-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ai-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ao-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-256" AllowedInSlots="1..64"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="standard main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T2"/>
                <InfoText TextId="T3"/>
                <OrderNumber Value="PNIO-STANDARD"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="standard interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T4" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_HelloSupported="true" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="standard port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T5" LinkStateDiagnosisCapability="Up+Down">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
        <DeviceAccessPointItem ID="fast" PNIO_Version="V2.33" PhysicalSlots="0..64" FixedInSlots="0" ModuleIdentNumber="0x00000002" MinDeviceInterval="8" DNS_CompatibleName="soft-device" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" PowerOnToCommReady="60000" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T6"/>
            <InfoText TextId="T7"/>
            <VendorName Value="profinet-io"/>
            <OrderNumber Value="PNIO-FAST"/>
            <HardwareRelease Value="1"/>
            <SoftwareRelease Value="V1.0.0"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="B" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="1440" MaxOutputLength="1440"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="process" AllowedInSlots="1..64" UsedInSlots="1"/>
            <ModuleItemRef ModuleItemTarget="scaled" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="dio-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ai-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ao-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-256" AllowedInSlots="1..64"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="fast main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T6"/>
                <InfoText TextId="T7"/>
                <OrderNumber Value="PNIO-FAST"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="fast interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T4" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_HelloSupported="true" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="8 16 32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="fast port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T5" LinkStateDiagnosisCapability="Up+Down">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
        <DeviceAccessPointItem ID="standard two-port" PNIO_Version="V2.33" PhysicalSlots="0..64" FixedInSlots="0" ModuleIdentNumber="0x00000001" MinDeviceInterval="256" DNS_CompatibleName="soft-device" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" PowerOnToCommReady="60000" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T8"/>
            <InfoText TextId="T3"/>
            <VendorName Value="profinet-io"/>
            <OrderNumber Value="PNIO-STANDARD"/>
            <HardwareRelease Value="1"/>
            <SoftwareRelease Value="V1.0.0"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="B" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="1440" MaxOutputLength="1440"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="process" AllowedInSlots="1..64" UsedInSlots="1"/>
            <ModuleItemRef ModuleItemTarget="scaled" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="dio-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ai-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ao-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-256" AllowedInSlots="1..64"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="standard two-port main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T8"/>
                <InfoText TextId="T3"/>
                <OrderNumber Value="PNIO-STANDARD"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="standard two-port interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T4" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_HelloSupported="true" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
              <MediaRedundancy SupportedRole="Manager (Auto);Manager;Client"/>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="standard two-port port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T5" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
            <PortSubmoduleItem ID="standard two-port port-2" SubmoduleIdentNumber="0x00008002" SubslotNumber="32770" TextId="T9" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
        <DeviceAccessPointItem ID="fast two-port" PNIO_Version="V2.33" PhysicalSlots="0..64" FixedInSlots="0" ModuleIdentNumber="0x00000002" MinDeviceInterval="8" DNS_CompatibleName="soft-device" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" PowerOnToCommReady="60000" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T10"/>
            <InfoText TextId="T7"/>
            <VendorName Value="profinet-io"/>
            <OrderNumber Value="PNIO-FAST"/>
            <HardwareRelease Value="1"/>
            <SoftwareRelease Value="V1.0.0"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="B" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="1440" MaxOutputLength="1440"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="process" AllowedInSlots="1..64" UsedInSlots="1"/>
            <ModuleItemRef ModuleItemTarget="scaled" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="dio-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="di-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="do-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ai-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="ao-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="float-out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="in-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="out-256" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-1" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-2" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-4" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-8" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-16" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-32" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-64" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-128" AllowedInSlots="1..64"/>
            <ModuleItemRef ModuleItemTarget="inout-256" AllowedInSlots="1..64"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="fast two-port main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T10"/>
                <InfoText TextId="T7"/>
                <OrderNumber Value="PNIO-FAST"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="fast two-port interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T4" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_HelloSupported="true" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="8 16 32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
              <MediaRedundancy SupportedRole="Manager (Auto);Manager;Client"/>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="fast two-port port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T5" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
            <PortSubmoduleItem ID="fast two-port port-2" SubmoduleIdentNumber="0x00008002" SubslotNumber="32770" TextId="T9" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
      </DeviceAccessPointList>
      <ModuleList>
        <ModuleItem ID="process" ModuleIdentNumber="0x00000100">
          <ModuleInfo>
            <Name TextId="T11"/>
            <InfoText TextId="T12"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="process main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Float32" TextId="T21"/>
                  <DataItem DataType="Unsigned16" TextId="T14"/>
                  <DataItem DataType="Unsigned8" TextId="T15"/>
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T22">
                    <BitDataItem BitOffset="0" TextId="T23"/>
                    <BitDataItem BitOffset="1" TextId="T24"/>
                    <BitDataItem BitOffset="2" TextId="T25"/>
                    <BitDataItem BitOffset="3" TextId="T26"/>
                  </DataItem>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Float32" TextId="T13"/>
                  <DataItem DataType="Unsigned16" TextId="T14"/>
                  <DataItem DataType="Unsigned8" TextId="T15"/>
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T16">
                    <BitDataItem BitOffset="0" TextId="T17"/>
                    <BitDataItem BitOffset="1" TextId="T18"/>
                    <BitDataItem BitOffset="2" TextId="T19"/>
                    <BitDataItem BitOffset="3" TextId="T20"/>
                  </DataItem>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T11"/>
                <InfoText TextId="T12"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="scaled" ModuleIdentNumber="0x00000101">
          <ModuleInfo>
            <Name TextId="T27"/>
            <InfoText TextId="T28"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="scaled main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Integer16" TextId="T29"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Integer16" TextId="T29"/>
                </Output>
              </IOData>
              <RecordDataList>
                <ParameterRecordDataItem Index="1" Length="6">
                  <Name TextId="T37"/>
                  <Ref DataType="Float32" ByteOffset="0" DefaultValue="1" AllowedValues="-1000..1000" TextId="T30"/>
                  <Ref DataType="Integer16" ByteOffset="4" DefaultValue="0" AllowedValues="-10000..10000" TextId="T31"/>
                </ParameterRecordDataItem>
                <ParameterRecordDataItem Index="2" Length="2">
                  <Name TextId="T37"/>
                  <Ref DataType="Unsigned8" ByteOffset="0" DefaultValue="0" AllowedValues="0 1 2" ValueItemTarget="scaled main 1" TextId="T35"/>
                  <Ref DataType="Bit" ByteOffset="1" BitOffset="0" DefaultValue="0" TextId="T36"/>
                </ParameterRecordDataItem>
              </RecordDataList>
              <ModuleInfo>
                <Name TextId="T27"/>
                <InfoText TextId="T28"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="di-8" ModuleIdentNumber="0x00000201">
          <ModuleInfo>
            <Name TextId="T38"/>
            <InfoText TextId="T38"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="di-8 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T39">
                    <BitDataItem BitOffset="0" TextId="T40"/>
                    <BitDataItem BitOffset="1" TextId="T41"/>
                    <BitDataItem BitOffset="2" TextId="T42"/>
                    <BitDataItem BitOffset="3" TextId="T43"/>
                    <BitDataItem BitOffset="4" TextId="T44"/>
                    <BitDataItem BitOffset="5" TextId="T45"/>
                    <BitDataItem BitOffset="6" TextId="T46"/>
                    <BitDataItem BitOffset="7" TextId="T47"/>
                  </DataItem>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T38"/>
                <InfoText TextId="T38"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="do-8" ModuleIdentNumber="0x00000202">
          <ModuleInfo>
            <Name TextId="T48"/>
            <InfoText TextId="T48"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="do-8 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T49">
                    <BitDataItem BitOffset="0" TextId="T50"/>
                    <BitDataItem BitOffset="1" TextId="T51"/>
                    <BitDataItem BitOffset="2" TextId="T52"/>
                    <BitDataItem BitOffset="3" TextId="T53"/>
                    <BitDataItem BitOffset="4" TextId="T54"/>
                    <BitDataItem BitOffset="5" TextId="T55"/>
                    <BitDataItem BitOffset="6" TextId="T56"/>
                    <BitDataItem BitOffset="7" TextId="T57"/>
                  </DataItem>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T48"/>
                <InfoText TextId="T48"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="dio-8" ModuleIdentNumber="0x00000203">
          <ModuleInfo>
            <Name TextId="T58"/>
            <InfoText TextId="T58"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="dio-8 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T39">
                    <BitDataItem BitOffset="0" TextId="T40"/>
                    <BitDataItem BitOffset="1" TextId="T41"/>
                    <BitDataItem BitOffset="2" TextId="T42"/>
                    <BitDataItem BitOffset="3" TextId="T43"/>
                    <BitDataItem BitOffset="4" TextId="T44"/>
                    <BitDataItem BitOffset="5" TextId="T45"/>
                    <BitDataItem BitOffset="6" TextId="T46"/>
                    <BitDataItem BitOffset="7" TextId="T47"/>
                  </DataItem>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Unsigned8" UseAsBits="true" TextId="T49">
                    <BitDataItem BitOffset="0" TextId="T50"/>
                    <BitDataItem BitOffset="1" TextId="T51"/>
                    <BitDataItem BitOffset="2" TextId="T52"/>
                    <BitDataItem BitOffset="3" TextId="T53"/>
                    <BitDataItem BitOffset="4" TextId="T54"/>
                    <BitDataItem BitOffset="5" TextId="T55"/>
                    <BitDataItem BitOffset="6" TextId="T56"/>
                    <BitDataItem BitOffset="7" TextId="T57"/>
                  </DataItem>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T58"/>
                <InfoText TextId="T58"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="di-16" ModuleIdentNumber="0x00000211">
          <ModuleInfo>
            <Name TextId="T59"/>
            <InfoText TextId="T59"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="di-16 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="2" UseAsBits="true" TextId="T39">
                    <BitDataItem BitOffset="0" TextId="T40"/>
                    <BitDataItem BitOffset="1" TextId="T41"/>
                    <BitDataItem BitOffset="2" TextId="T42"/>
                    <BitDataItem BitOffset="3" TextId="T43"/>
                    <BitDataItem BitOffset="4" TextId="T44"/>
                    <BitDataItem BitOffset="5" TextId="T45"/>
                    <BitDataItem BitOffset="6" TextId="T46"/>
                    <BitDataItem BitOffset="7" TextId="T47"/>
                    <BitDataItem BitOffset="8" TextId="T60"/>
                    <BitDataItem BitOffset="9" TextId="T61"/>
                    <BitDataItem BitOffset="10" TextId="T62"/>
                    <BitDataItem BitOffset="11" TextId="T63"/>
                    <BitDataItem BitOffset="12" TextId="T64"/>
                    <BitDataItem BitOffset="13" TextId="T65"/>
                    <BitDataItem BitOffset="14" TextId="T66"/>
                    <BitDataItem BitOffset="15" TextId="T67"/>
                  </DataItem>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T59"/>
                <InfoText TextId="T59"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="do-16" ModuleIdentNumber="0x00000212">
          <ModuleInfo>
            <Name TextId="T68"/>
            <InfoText TextId="T68"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="do-16 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="2" UseAsBits="true" TextId="T49">
                    <BitDataItem BitOffset="0" TextId="T50"/>
                    <BitDataItem BitOffset="1" TextId="T51"/>
                    <BitDataItem BitOffset="2" TextId="T52"/>
                    <BitDataItem BitOffset="3" TextId="T53"/>
                    <BitDataItem BitOffset="4" TextId="T54"/>
                    <BitDataItem BitOffset="5" TextId="T55"/>
                    <BitDataItem BitOffset="6" TextId="T56"/>
                    <BitDataItem BitOffset="7" TextId="T57"/>
                    <BitDataItem BitOffset="8" TextId="T69"/>
                    <BitDataItem BitOffset="9" TextId="T70"/>
                    <BitDataItem BitOffset="10" TextId="T71"/>
                    <BitDataItem BitOffset="11" TextId="T72"/>
                    <BitDataItem BitOffset="12" TextId="T73"/>
                    <BitDataItem BitOffset="13" TextId="T74"/>
                    <BitDataItem BitOffset="14" TextId="T75"/>
                    <BitDataItem BitOffset="15" TextId="T76"/>
                  </DataItem>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T68"/>
                <InfoText TextId="T68"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="ai-4" ModuleIdentNumber="0x00000301">
          <ModuleInfo>
            <Name TextId="T77"/>
            <InfoText TextId="T77"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="ai-4 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Integer16" TextId="T40"/>
                  <DataItem DataType="Integer16" TextId="T41"/>
                  <DataItem DataType="Integer16" TextId="T42"/>
                  <DataItem DataType="Integer16" TextId="T43"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T77"/>
                <InfoText TextId="T77"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="ao-4" ModuleIdentNumber="0x00000302">
          <ModuleInfo>
            <Name TextId="T78"/>
            <InfoText TextId="T78"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="ao-4 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Integer16" TextId="T50"/>
                  <DataItem DataType="Integer16" TextId="T51"/>
                  <DataItem DataType="Integer16" TextId="T52"/>
                  <DataItem DataType="Integer16" TextId="T53"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T78"/>
                <InfoText TextId="T78"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="float-in-4" ModuleIdentNumber="0x00000401">
          <ModuleInfo>
            <Name TextId="T79"/>
            <InfoText TextId="T79"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="float-in-4 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="Float32" TextId="T40"/>
                  <DataItem DataType="Float32" TextId="T41"/>
                  <DataItem DataType="Float32" TextId="T42"/>
                  <DataItem DataType="Float32" TextId="T43"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T79"/>
                <InfoText TextId="T79"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="float-out-4" ModuleIdentNumber="0x00000402">
          <ModuleInfo>
            <Name TextId="T80"/>
            <InfoText TextId="T80"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="float-out-4 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="Float32" TextId="T50"/>
                  <DataItem DataType="Float32" TextId="T51"/>
                  <DataItem DataType="Float32" TextId="T52"/>
                  <DataItem DataType="Float32" TextId="T53"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T80"/>
                <InfoText TextId="T80"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-1" ModuleIdentNumber="0x00010001">
          <ModuleInfo>
            <Name TextId="T81"/>
            <InfoText TextId="T81"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-1 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="1" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T81"/>
                <InfoText TextId="T81"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-2" ModuleIdentNumber="0x00010002">
          <ModuleInfo>
            <Name TextId="T83"/>
            <InfoText TextId="T83"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-2 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="2" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T83"/>
                <InfoText TextId="T83"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-4" ModuleIdentNumber="0x00010004">
          <ModuleInfo>
            <Name TextId="T84"/>
            <InfoText TextId="T84"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-4 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="4" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T84"/>
                <InfoText TextId="T84"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-8" ModuleIdentNumber="0x00010008">
          <ModuleInfo>
            <Name TextId="T85"/>
            <InfoText TextId="T85"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-8 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="8" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T85"/>
                <InfoText TextId="T85"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-16" ModuleIdentNumber="0x00010010">
          <ModuleInfo>
            <Name TextId="T86"/>
            <InfoText TextId="T86"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-16 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="16" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T86"/>
                <InfoText TextId="T86"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-32" ModuleIdentNumber="0x00010020">
          <ModuleInfo>
            <Name TextId="T87"/>
            <InfoText TextId="T87"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-32 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="32" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T87"/>
                <InfoText TextId="T87"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-64" ModuleIdentNumber="0x00010040">
          <ModuleInfo>
            <Name TextId="T88"/>
            <InfoText TextId="T88"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-64 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="64" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T88"/>
                <InfoText TextId="T88"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-128" ModuleIdentNumber="0x00010080">
          <ModuleInfo>
            <Name TextId="T89"/>
            <InfoText TextId="T89"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-128 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="128" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T89"/>
                <InfoText TextId="T89"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="in-256" ModuleIdentNumber="0x00010100">
          <ModuleInfo>
            <Name TextId="T90"/>
            <InfoText TextId="T90"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="in-256 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="256" TextId="T82"/>
                </Input>
              </IOData>
              <ModuleInfo>
                <Name TextId="T90"/>
                <InfoText TextId="T90"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-1" ModuleIdentNumber="0x00020001">
          <ModuleInfo>
            <Name TextId="T91"/>
            <InfoText TextId="T91"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-1 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="1" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T91"/>
                <InfoText TextId="T91"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-2" ModuleIdentNumber="0x00020002">
          <ModuleInfo>
            <Name TextId="T92"/>
            <InfoText TextId="T92"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-2 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="2" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T92"/>
                <InfoText TextId="T92"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-4" ModuleIdentNumber="0x00020004">
          <ModuleInfo>
            <Name TextId="T93"/>
            <InfoText TextId="T93"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-4 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="4" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T93"/>
                <InfoText TextId="T93"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-8" ModuleIdentNumber="0x00020008">
          <ModuleInfo>
            <Name TextId="T94"/>
            <InfoText TextId="T94"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-8 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="8" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T94"/>
                <InfoText TextId="T94"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-16" ModuleIdentNumber="0x00020010">
          <ModuleInfo>
            <Name TextId="T95"/>
            <InfoText TextId="T95"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-16 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="16" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T95"/>
                <InfoText TextId="T95"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-32" ModuleIdentNumber="0x00020020">
          <ModuleInfo>
            <Name TextId="T96"/>
            <InfoText TextId="T96"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-32 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="32" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T96"/>
                <InfoText TextId="T96"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-64" ModuleIdentNumber="0x00020040">
          <ModuleInfo>
            <Name TextId="T97"/>
            <InfoText TextId="T97"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-64 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="64" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T97"/>
                <InfoText TextId="T97"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-128" ModuleIdentNumber="0x00020080">
          <ModuleInfo>
            <Name TextId="T98"/>
            <InfoText TextId="T98"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-128 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="128" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T98"/>
                <InfoText TextId="T98"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="out-256" ModuleIdentNumber="0x00020100">
          <ModuleInfo>
            <Name TextId="T99"/>
            <InfoText TextId="T99"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="out-256 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="256" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T99"/>
                <InfoText TextId="T99"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-1" ModuleIdentNumber="0x00030001">
          <ModuleInfo>
            <Name TextId="T100"/>
            <InfoText TextId="T100"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-1 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="1" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="1" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T100"/>
                <InfoText TextId="T100"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-2" ModuleIdentNumber="0x00030002">
          <ModuleInfo>
            <Name TextId="T101"/>
            <InfoText TextId="T101"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-2 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="2" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="2" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T101"/>
                <InfoText TextId="T101"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-4" ModuleIdentNumber="0x00030004">
          <ModuleInfo>
            <Name TextId="T102"/>
            <InfoText TextId="T102"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-4 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="4" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="4" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T102"/>
                <InfoText TextId="T102"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-8" ModuleIdentNumber="0x00030008">
          <ModuleInfo>
            <Name TextId="T103"/>
            <InfoText TextId="T103"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-8 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="8" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="8" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T103"/>
                <InfoText TextId="T103"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-16" ModuleIdentNumber="0x00030010">
          <ModuleInfo>
            <Name TextId="T104"/>
            <InfoText TextId="T104"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-16 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="16" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="16" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T104"/>
                <InfoText TextId="T104"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-32" ModuleIdentNumber="0x00030020">
          <ModuleInfo>
            <Name TextId="T105"/>
            <InfoText TextId="T105"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-32 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="32" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="32" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T105"/>
                <InfoText TextId="T105"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-64" ModuleIdentNumber="0x00030040">
          <ModuleInfo>
            <Name TextId="T106"/>
            <InfoText TextId="T106"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-64 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="64" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="64" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T106"/>
                <InfoText TextId="T106"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-128" ModuleIdentNumber="0x00030080">
          <ModuleInfo>
            <Name TextId="T107"/>
            <InfoText TextId="T107"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-128 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="128" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="128" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T107"/>
                <InfoText TextId="T107"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
        <ModuleItem ID="inout-256" ModuleIdentNumber="0x00030100">
          <ModuleInfo>
            <Name TextId="T108"/>
            <InfoText TextId="T108"/>
          </ModuleInfo>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="inout-256 main" SubmoduleIdentNumber="0x00000001" MayIssueProcessAlarm="true">
              <IOData>
                <Input Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="256" TextId="T82"/>
                </Input>
                <Output Consistency="All items consistency">
                  <DataItem DataType="OctetString" Length="256" TextId="T82"/>
                </Output>
              </IOData>
              <ModuleInfo>
                <Name TextId="T108"/>
                <InfoText TextId="T108"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
        </ModuleItem>
      </ModuleList>
      <ValueList>
        <ValueItem ID="scaled main 1">
          <Assignments>
            <Assign Content="0" TextId="T32"/>
            <Assign Content="1" TextId="T33"/>
            <Assign Content="2" TextId="T34"/>
          </Assignments>
        </ValueItem>
      </ValueList>
      <ChannelDiagList>
        <ChannelDiagItem ErrorType="256">
          <Name TextId="T109"/>
        </ChannelDiagItem>
        <ChannelDiagItem ErrorType="257">
          <Name TextId="T110"/>
        </ChannelDiagItem>
        <ChannelDiagItem ErrorType="258">
          <Name TextId="T111"/>
        </ChannelDiagItem>
      </ChannelDiagList>
      <ExternalTextList>
        <PrimaryLanguage>
          <Text TextId="T1" Value="A software IO device for laboratory use. It is not certified."/>
          <Text TextId="T2" Value="Soft device"/>
          <Text TextId="T3" Value="Update times from 8 ms. It suits a system that has not been tuned."/>
          <Text TextId="T4" Value="Interface"/>
          <Text TextId="T5" Value="Port 1"/>
          <Text TextId="T6" Value="Soft device, fast"/>
          <Text TextId="T7" Value="Update times from 0.25 ms. It needs real-time priority and a quiet system."/>
          <Text TextId="T8" Value="Soft device, two ports"/>
          <Text TextId="T9" Value="Port 2"/>
          <Text TextId="T10" Value="Soft device, fast, two ports"/>
          <Text TextId="T11" Value="Process values"/>
          <Text TextId="T12" Value="A float, a counter, a level and status bits each way, 8 bytes"/>
          <Text TextId="T13" Value="Setpoint"/>
          <Text TextId="T14" Value="Counter"/>
          <Text TextId="T15" Value="Level"/>
          <Text TextId="T16" Value="Control"/>
          <Text TextId="T17" Value="Enable"/>
          <Text TextId="T18" Value="Start"/>
          <Text TextId="T19" Value="Stop"/>
          <Text TextId="T20" Value="Reset"/>
          <Text TextId="T21" Value="Temperature"/>
          <Text TextId="T22" Value="Status"/>
          <Text TextId="T23" Value="Ready"/>
          <Text TextId="T24" Value="Running"/>
          <Text TextId="T25" Value="Warning"/>
          <Text TextId="T26" Value="Fault"/>
          <Text TextId="T27" Value="Scaled value"/>
          <Text TextId="T28" Value="An analog value each way, with parameters"/>
          <Text TextId="T29" Value="Value"/>
          <Text TextId="T30" Value="Gain"/>
          <Text TextId="T31" Value="Offset"/>
          <Text TextId="T32" Value="None"/>
          <Text TextId="T33" Value="Weak"/>
          <Text TextId="T34" Value="Strong"/>
          <Text TextId="T35" Value="Filter"/>
          <Text TextId="T36" Value="Invert"/>
          <Text TextId="T37" Value="Parameters"/>
          <Text TextId="T38" Value="8 digital inputs"/>
          <Text TextId="T39" Value="Inputs"/>
          <Text TextId="T40" Value="Input 0"/>
          <Text TextId="T41" Value="Input 1"/>
          <Text TextId="T42" Value="Input 2"/>
          <Text TextId="T43" Value="Input 3"/>
          <Text TextId="T44" Value="Input 4"/>
          <Text TextId="T45" Value="Input 5"/>
          <Text TextId="T46" Value="Input 6"/>
          <Text TextId="T47" Value="Input 7"/>
          <Text TextId="T48" Value="8 digital outputs"/>
          <Text TextId="T49" Value="Outputs"/>
          <Text TextId="T50" Value="Output 0"/>
          <Text TextId="T51" Value="Output 1"/>
          <Text TextId="T52" Value="Output 2"/>
          <Text TextId="T53" Value="Output 3"/>
          <Text TextId="T54" Value="Output 4"/>
          <Text TextId="T55" Value="Output 5"/>
          <Text TextId="T56" Value="Output 6"/>
          <Text TextId="T57" Value="Output 7"/>
          <Text TextId="T58" Value="8 digital inputs and outputs"/>
          <Text TextId="T59" Value="16 digital inputs"/>
          <Text TextId="T60" Value="Input 8"/>
          <Text TextId="T61" Value="Input 9"/>
          <Text TextId="T62" Value="Input 10"/>
          <Text TextId="T63" Value="Input 11"/>
          <Text TextId="T64" Value="Input 12"/>
          <Text TextId="T65" Value="Input 13"/>
          <Text TextId="T66" Value="Input 14"/>
          <Text TextId="T67" Value="Input 15"/>
          <Text TextId="T68" Value="16 digital outputs"/>
          <Text TextId="T69" Value="Output 8"/>
          <Text TextId="T70" Value="Output 9"/>
          <Text TextId="T71" Value="Output 10"/>
          <Text TextId="T72" Value="Output 11"/>
          <Text TextId="T73" Value="Output 12"/>
          <Text TextId="T74" Value="Output 13"/>
          <Text TextId="T75" Value="Output 14"/>
          <Text TextId="T76" Value="Output 15"/>
          <Text TextId="T77" Value="4 analog inputs"/>
          <Text TextId="T78" Value="4 analog outputs"/>
          <Text TextId="T79" Value="4 float inputs"/>
          <Text TextId="T80" Value="4 float outputs"/>
          <Text TextId="T81" Value="1 byte in"/>
          <Text TextId="T82" Value="Data"/>
          <Text TextId="T83" Value="2 bytes in"/>
          <Text TextId="T84" Value="4 bytes in"/>
          <Text TextId="T85" Value="8 bytes in"/>
          <Text TextId="T86" Value="16 bytes in"/>
          <Text TextId="T87" Value="32 bytes in"/>
          <Text TextId="T88" Value="64 bytes in"/>
          <Text TextId="T89" Value="128 bytes in"/>
          <Text TextId="T90" Value="256 bytes in"/>
          <Text TextId="T91" Value="1 byte out"/>
          <Text TextId="T92" Value="2 bytes out"/>
          <Text TextId="T93" Value="4 bytes out"/>
          <Text TextId="T94" Value="8 bytes out"/>
          <Text TextId="T95" Value="16 bytes out"/>
          <Text TextId="T96" Value="32 bytes out"/>
          <Text TextId="T97" Value="64 bytes out"/>
          <Text TextId="T98" Value="128 bytes out"/>
          <Text TextId="T99" Value="256 bytes out"/>
          <Text TextId="T100" Value="1 byte in and out"/>
          <Text TextId="T101" Value="2 bytes in and out"/>
          <Text TextId="T102" Value="4 bytes in and out"/>
          <Text TextId="T103" Value="8 bytes in and out"/>
          <Text TextId="T104" Value="16 bytes in and out"/>
          <Text TextId="T105" Value="32 bytes in and out"/>
          <Text TextId="T106" Value="64 bytes in and out"/>
          <Text TextId="T107" Value="128 bytes in and out"/>
          <Text TextId="T108" Value="256 bytes in and out"/>
          <Text TextId="T109" Value="The application reports a fault"/>
          <Text TextId="T110" Value="The application has lost its data source"/>
          <Text TextId="T111" Value="The application needs maintenance"/>
        </PrimaryLanguage>
      </ExternalTextList>
    </ApplicationProcess>
  </ProfileBody>
</ISO15745Profile>
