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
    <DeviceIdentity VendorID="0xffff" DeviceID="0x003a">
      <InfoText TextId="T1"/>
      <VendorName Value="profinet-io"/>
    </DeviceIdentity>
    <DeviceFunction>
      <Family MainFamily="Drives" ProductFamily="Virtual drive"/>
    </DeviceFunction>
    <ApplicationProcess>
      <DeviceAccessPointList>
        <DeviceAccessPointItem ID="drive" PNIO_Version="V2.33" RequiredSchemaVersion="V2.25" PhysicalSlots="0..8" FixedInSlots="0" ModuleIdentNumber="0x00000001" MinDeviceInterval="32" DNS_CompatibleName="virtual-drive" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T2"/>
            <InfoText TextId="T2"/>
            <VendorName Value="profinet-io"/>
            <OrderNumber Value="PNIO-DRIVE"/>
            <HardwareRelease Value="1"/>
            <SoftwareRelease Value="V1.0.0"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="B" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="1440" MaxOutputLength="1440"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="axis" AllowedInSlots="1..8" UsedInSlots="1"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="drive main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T2"/>
                <InfoText TextId="T2"/>
                <OrderNumber Value="PNIO-DRIVE"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="drive interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T3" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="drive port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T4" LinkStateDiagnosisCapability="Up+Down">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
        <DeviceAccessPointItem ID="drive two-port" PNIO_Version="V2.33" RequiredSchemaVersion="V2.25" PhysicalSlots="0..8" FixedInSlots="0" ModuleIdentNumber="0x00000001" MinDeviceInterval="32" DNS_CompatibleName="virtual-drive" ImplementationType="software" ObjectUUID_LocalIndex="1" MultipleWriteSupported="true" MaxSupportedRecordSize="8192" SharedDeviceSupported="true" IO_SupervisorSupported="true" DeviceAccessSupported="true" NumberOfDeviceAccessAR="1" CheckDeviceID_Allowed="true" NameOfStationNotTransferable="false" LLDP_NoD_Supported="true" ResetToFactoryModes="2">
          <ModuleInfo>
            <Name TextId="T5"/>
            <InfoText TextId="T5"/>
            <VendorName Value="profinet-io"/>
            <OrderNumber Value="PNIO-DRIVE"/>
            <HardwareRelease Value="1"/>
            <SoftwareRelease Value="V1.0.0"/>
          </ModuleInfo>
          <CertificationInfo ConformanceClass="B" ApplicationClass="" NetloadClass="I"/>
          <IOConfigData MaxInputLength="1440" MaxOutputLength="1440"/>
          <UseableModules>
            <ModuleItemRef ModuleItemTarget="axis" AllowedInSlots="1..8" UsedInSlots="1"/>
          </UseableModules>
          <VirtualSubmoduleList>
            <VirtualSubmoduleItem ID="drive two-port main" SubmoduleIdentNumber="0x00000001" Writeable_IM_Records="1 2 3 4" IM5_Supported="true" MayIssueProcessAlarm="false">
              <IOData/>
              <ModuleInfo>
                <Name TextId="T5"/>
                <InfoText TextId="T5"/>
                <OrderNumber Value="PNIO-DRIVE"/>
              </ModuleInfo>
            </VirtualSubmoduleItem>
          </VirtualSubmoduleList>
          <SystemDefinedSubmoduleList>
            <InterfaceSubmoduleItem ID="drive two-port interface" SubslotNumber="32768" SubmoduleIdentNumber="0x00008000" TextId="T3" SupportedRT_Classes="RT_CLASS_1" SupportedProtocols="SNMP;LLDP" SupportedMibs="MIB2" DCP_BoundarySupported="true" PTP_BoundarySupported="true">
              <ApplicationRelations StartupMode="Legacy;Advanced" NumberOfAR="4">
                <TimingProperties SendClock="32 64 128" ReductionRatio="1 2 4 8 16 32 64 128 256 512"/>
              </ApplicationRelations>
              <MediaRedundancy SupportedRole="Manager (Auto);Manager;Client"/>
            </InterfaceSubmoduleItem>
            <PortSubmoduleItem ID="drive two-port port-1" SubmoduleIdentNumber="0x00008001" SubslotNumber="32769" TextId="T4" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
            <PortSubmoduleItem ID="drive two-port port-2" SubmoduleIdentNumber="0x00008002" SubslotNumber="32770" TextId="T6" LinkStateDiagnosisCapability="Up+Down" PortDeactivationSupported="true" IsDefaultRingport="true">
              <MAUTypeList>
                <MAUTypeItem Value="16"/>
                <MAUTypeItem Value="30"/>
              </MAUTypeList>
            </PortSubmoduleItem>
          </SystemDefinedSubmoduleList>
        </DeviceAccessPointItem>
      </DeviceAccessPointList>
      <ModuleList>
        <ModuleItem ID="axis" ModuleIdentNumber="0x00000100" PhysicalSubslots="1..15">
          <ModuleInfo>
            <Name TextId="T59"/>
            <InfoText TextId="T59"/>
          </ModuleInfo>
          <UseableSubmodules>
            <SubmoduleItemRef SubmoduleItemTarget="axis/parameters" FixedInSubslots="1"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis/telegram-1" AllowedInSubslots="2" UsedInSubslots="2"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis/telegram-2" AllowedInSubslots="2"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis/telegram-3" AllowedInSubslots="2"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis/telegram-9" AllowedInSubslots="2"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis/telegram-20" AllowedInSubslots="2"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis/telegram-111" AllowedInSubslots="2"/>
            <SubmoduleItemRef SubmoduleItemTarget="axis/telegram-352" AllowedInSubslots="2"/>
          </UseableSubmodules>
        </ModuleItem>
      </ModuleList>
      <SubmoduleList>
        <SubmoduleItem ID="axis/parameters" SubmoduleIdentNumber="0x0000ffff" API="14848" MayIssueProcessAlarm="true">
          <IOData/>
          <ModuleInfo>
            <Name TextId="T7"/>
            <InfoText TextId="T7"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis/telegram-1" SubmoduleIdentNumber="0x00000001" API="14848" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T10"/>
              <DataItem DataType="Integer16" TextId="T11"/>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T8"/>
              <DataItem DataType="Integer16" TextId="T9"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T12"/>
            <InfoText TextId="T13"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis/telegram-2" SubmoduleIdentNumber="0x00000002" API="14848" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T10"/>
              <DataItem DataType="Integer32" TextId="T16"/>
              <DataItem DataType="Unsigned16" TextId="T17"/>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T8"/>
              <DataItem DataType="Integer32" TextId="T14"/>
              <DataItem DataType="Unsigned16" TextId="T15"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T18"/>
            <InfoText TextId="T19"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis/telegram-3" SubmoduleIdentNumber="0x00000003" API="14848" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T10"/>
              <DataItem DataType="Integer32" TextId="T16"/>
              <DataItem DataType="Unsigned16" TextId="T17"/>
              <DataItem DataType="Unsigned16" TextId="T21"/>
              <DataItem DataType="Unsigned32" TextId="T22"/>
              <DataItem DataType="Unsigned32" TextId="T23"/>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T8"/>
              <DataItem DataType="Integer32" TextId="T14"/>
              <DataItem DataType="Unsigned16" TextId="T15"/>
              <DataItem DataType="Unsigned16" TextId="T20"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T24"/>
            <InfoText TextId="T25"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis/telegram-9" SubmoduleIdentNumber="0x00000009" API="14848" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T10"/>
              <DataItem DataType="Unsigned16" TextId="T32"/>
              <DataItem DataType="Unsigned16" TextId="T17"/>
              <DataItem DataType="Integer32" TextId="T33"/>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T8"/>
              <DataItem DataType="Unsigned16" TextId="T26"/>
              <DataItem DataType="Unsigned16" TextId="T15"/>
              <DataItem DataType="Integer32" TextId="T27"/>
              <DataItem DataType="Integer32" TextId="T28"/>
              <DataItem DataType="Unsigned16" TextId="T29"/>
              <DataItem DataType="Unsigned16" TextId="T30"/>
              <DataItem DataType="Unsigned16" TextId="T31"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T34"/>
            <InfoText TextId="T35"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis/telegram-20" SubmoduleIdentNumber="0x00000014" API="14848" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T10"/>
              <DataItem DataType="Integer16" TextId="T11"/>
              <DataItem DataType="Integer16" TextId="T36"/>
              <DataItem DataType="Integer16" TextId="T37"/>
              <DataItem DataType="Integer16" TextId="T38"/>
              <DataItem DataType="Unsigned16" TextId="T39"/>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T8"/>
              <DataItem DataType="Integer16" TextId="T9"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T40"/>
            <InfoText TextId="T41"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis/telegram-111" SubmoduleIdentNumber="0x0000006f" API="14848" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T10"/>
              <DataItem DataType="Unsigned16" TextId="T46"/>
              <DataItem DataType="Unsigned16" TextId="T47"/>
              <DataItem DataType="Unsigned16" TextId="T17"/>
              <DataItem DataType="Unsigned16" TextId="T48"/>
              <DataItem DataType="Integer32" TextId="T33"/>
              <DataItem DataType="Integer32" TextId="T16"/>
              <DataItem DataType="Unsigned16" TextId="T49"/>
              <DataItem DataType="Unsigned16" TextId="T50"/>
              <DataItem DataType="Unsigned16" TextId="T45"/>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T8"/>
              <DataItem DataType="Unsigned16" TextId="T42"/>
              <DataItem DataType="Unsigned16" TextId="T43"/>
              <DataItem DataType="Unsigned16" TextId="T15"/>
              <DataItem DataType="Unsigned16" TextId="T44"/>
              <DataItem DataType="Integer32" TextId="T27"/>
              <DataItem DataType="Integer32" TextId="T28"/>
              <DataItem DataType="Unsigned16" TextId="T29"/>
              <DataItem DataType="Unsigned16" TextId="T30"/>
              <DataItem DataType="Unsigned16" TextId="T45"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T51"/>
            <InfoText TextId="T52"/>
          </ModuleInfo>
        </SubmoduleItem>
        <SubmoduleItem ID="axis/telegram-352" SubmoduleIdentNumber="0x00000160" API="14848" MayIssueProcessAlarm="true">
          <IOData>
            <Input Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T10"/>
              <DataItem DataType="Integer16" TextId="T11"/>
              <DataItem DataType="Integer16" TextId="T36"/>
              <DataItem DataType="Integer16" TextId="T37"/>
              <DataItem DataType="Unsigned16" TextId="T50"/>
              <DataItem DataType="Unsigned16" TextId="T49"/>
            </Input>
            <Output Consistency="All items consistency">
              <DataItem DataType="Unsigned16" TextId="T8"/>
              <DataItem DataType="Integer16" TextId="T9"/>
              <DataItem DataType="Unsigned16" TextId="T53"/>
              <DataItem DataType="Unsigned16" TextId="T54"/>
              <DataItem DataType="Unsigned16" TextId="T55"/>
              <DataItem DataType="Unsigned16" TextId="T56"/>
            </Output>
          </IOData>
          <ModuleInfo>
            <Name TextId="T57"/>
            <InfoText TextId="T58"/>
          </ModuleInfo>
        </SubmoduleItem>
      </SubmoduleList>
      <ChannelDiagList>
        <ChannelDiagItem ErrorType="256">
          <Name TextId="T60"/>
        </ChannelDiagItem>
      </ChannelDiagList>
      <ExternalTextList>
        <PrimaryLanguage>
          <Text TextId="T1" Value="A PROFIdrive drive in software, for laboratory use. It is not certified."/>
          <Text TextId="T2" Value="Virtual drive"/>
          <Text TextId="T3" Value="Interface"/>
          <Text TextId="T4" Value="Port 1"/>
          <Text TextId="T5" Value="Virtual drive, two ports"/>
          <Text TextId="T6" Value="Port 2"/>
          <Text TextId="T7" Value="Parameter access point"/>
          <Text TextId="T8" Value="STW1"/>
          <Text TextId="T9" Value="NSOLL_A"/>
          <Text TextId="T10" Value="ZSW1"/>
          <Text TextId="T11" Value="NIST_A"/>
          <Text TextId="T12" Value="Telegram 1"/>
          <Text TextId="T13" Value="Speed in 16 bits"/>
          <Text TextId="T14" Value="NSOLL_B"/>
          <Text TextId="T15" Value="STW2"/>
          <Text TextId="T16" Value="NIST_B"/>
          <Text TextId="T17" Value="ZSW2"/>
          <Text TextId="T18" Value="Telegram 2"/>
          <Text TextId="T19" Value="Speed in 32 bits"/>
          <Text TextId="T20" Value="G1_STW"/>
          <Text TextId="T21" Value="G1_ZSW"/>
          <Text TextId="T22" Value="G1_XIST1"/>
          <Text TextId="T23" Value="G1_XIST2"/>
          <Text TextId="T24" Value="Telegram 3"/>
          <Text TextId="T25" Value="Speed in 32 bits, with a position sensor"/>
          <Text TextId="T26" Value="SATZANW"/>
          <Text TextId="T27" Value="MDI_TARPOS"/>
          <Text TextId="T28" Value="MDI_VELOCITY"/>
          <Text TextId="T29" Value="MDI_ACC"/>
          <Text TextId="T30" Value="MDI_DEC"/>
          <Text TextId="T31" Value="MDI_MOD"/>
          <Text TextId="T32" Value="AKTSATZ"/>
          <Text TextId="T33" Value="XIST_A"/>
          <Text TextId="T34" Value="Telegram 9"/>
          <Text TextId="T35" Value="Positioning"/>
          <Text TextId="T36" Value="IAIST"/>
          <Text TextId="T37" Value="MIST"/>
          <Text TextId="T38" Value="PIST"/>
          <Text TextId="T39" Value="MELD_NAMUR"/>
          <Text TextId="T40" Value="Telegram 20"/>
          <Text TextId="T41" Value="Speed, with current, torque and power"/>
          <Text TextId="T42" Value="POS_STW1"/>
          <Text TextId="T43" Value="POS_STW2"/>
          <Text TextId="T44" Value="OVERRIDE"/>
          <Text TextId="T45" Value="Free"/>
          <Text TextId="T46" Value="POS_ZSW1"/>
          <Text TextId="T47" Value="POS_ZSW2"/>
          <Text TextId="T48" Value="MELDW"/>
          <Text TextId="T49" Value="FAULT_CODE"/>
          <Text TextId="T50" Value="WARN_CODE"/>
          <Text TextId="T51" Value="Telegram 111"/>
          <Text TextId="T52" Value="Positioning, with speed and fault code"/>
          <Text TextId="T53" Value="Free 1"/>
          <Text TextId="T54" Value="Free 2"/>
          <Text TextId="T55" Value="Free 3"/>
          <Text TextId="T56" Value="Free 4"/>
          <Text TextId="T57" Value="Telegram 352"/>
          <Text TextId="T58" Value="Speed, with current, torque and fault code"/>
          <Text TextId="T59" Value="Axis"/>
          <Text TextId="T60" Value="The drive has a fault"/>
        </PrimaryLanguage>
      </ExternalTextList>
    </ApplicationProcess>
  </ProfileBody>
</ISO15745Profile>
