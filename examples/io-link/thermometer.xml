<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up temperature switch. It has the parts of an IODD that profinet-io reads, and no vendor's stamp. -->
<IODevice xmlns="http://www.io-link.com/IODD/2010/10" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <ProfileBody>
    <DeviceIdentity vendorId="65535" vendorName="profinet-io" deviceId="70001">
      <DeviceName textId="T_Device"/>
    </DeviceIdentity>
    <DeviceFunction>
      <VariableCollection>
        <StdVariableRef id="V_SystemCommand">
          <StdSingleValueRef value="130"/>
        </StdVariableRef>
        <StdVariableRef id="V_VendorName"/>
        <StdVariableRef id="V_ProductName"/>
        <StdVariableRef id="V_SerialNumber"/>
        <StdVariableRef id="V_ApplicationSpecificTag" fixedLengthRestriction="16" defaultValue="***"/>
        <Variable id="V_Unit" index="64" accessRights="rw" defaultValue="0">
          <Datatype xsi:type="UIntegerT" bitLength="8">
            <SingleValue value="0"><Name textId="T_Celsius"/></SingleValue>
            <SingleValue value="1"><Name textId="T_Fahrenheit"/></SingleValue>
          </Datatype>
          <Name textId="T_Unit"/>
        </Variable>
        <Variable id="V_SwitchPoint" index="65" accessRights="rw" defaultValue="600">
          <Datatype xsi:type="IntegerT" bitLength="16">
            <ValueRange lowerValue="-400" upperValue="1500"/>
          </Datatype>
          <Name textId="T_SwitchPoint"/>
        </Variable>
        <Variable id="V_Output" index="66" accessRights="rw">
          <Datatype xsi:type="RecordT" bitLength="16" subindexAccessSupported="false">
            <RecordItem subindex="1" bitOffset="4">
              <SimpleDatatype xsi:type="UIntegerT" bitLength="12"/>
              <Name textId="T_Delay"/>
            </RecordItem>
            <RecordItem subindex="2" bitOffset="0">
              <SimpleDatatype xsi:type="BooleanT"/>
              <Name textId="T_Inverted"/>
            </RecordItem>
          </Datatype>
          <RecordItemInfo subindex="1" defaultValue="100"/>
          <RecordItemInfo subindex="2" defaultValue="false"/>
          <Name textId="T_Output"/>
        </Variable>
      </VariableCollection>
      <ProcessDataCollection>
        <ProcessData id="PD">
          <ProcessDataIn id="PD_In" bitLength="32">
            <Datatype xsi:type="RecordT" bitLength="32">
              <RecordItem subindex="1" bitOffset="16">
                <SimpleDatatype xsi:type="IntegerT" bitLength="16">
                  <SingleValue value="32764"><Name textId="T_NoData"/></SingleValue>
                  <ValueRange lowerValue="-400" upperValue="1500"/>
                </SimpleDatatype>
                <Name textId="T_Temperature"/>
              </RecordItem>
              <RecordItem subindex="2" bitOffset="0">
                <SimpleDatatype xsi:type="BooleanT"/>
                <Name textId="T_Switched"/>
              </RecordItem>
            </Datatype>
            <Name textId="T_Device"/>
          </ProcessDataIn>
        </ProcessData>
      </ProcessDataCollection>
      <UserInterface>
        <MenuCollection>
          <Menu id="M_Celsius">
            <RecordItemRef variableId="V_ProcessDataInput" subindex="1" gradient="0.1" offset="0" unitCode="1001"/>
            <VariableRef variableId="V_SwitchPoint" gradient="0.1" offset="0" unitCode="1001"/>
          </Menu>
          <Menu id="M_Fahrenheit">
            <RecordItemRef variableId="V_ProcessDataInput" subindex="1" gradient="0.18" offset="32" unitCode="1002"/>
            <VariableRef variableId="V_SwitchPoint" gradient="0.18" offset="32" unitCode="1002"/>
          </Menu>
          <Menu id="M_Main">
            <VariableRef variableId="V_Unit"/>
            <RecordItemRef variableId="V_Output" subindex="1" unitCode="1056"/>
            <MenuRef menuId="M_Celsius"><Condition variableId="V_Unit" value="0"/></MenuRef>
            <MenuRef menuId="M_Fahrenheit"><Condition variableId="V_Unit" value="1"/></MenuRef>
          </Menu>
        </MenuCollection>
        <SpecialistRoleMenuSet>
          <ParameterMenu menuId="M_Main"/>
        </SpecialistRoleMenuSet>
      </UserInterface>
    </DeviceFunction>
  </ProfileBody>
  <ExternalTextCollection>
    <PrimaryLanguage xml:lang="en">
      <Text id="T_Device" value="Thermometer"/>
      <Text id="T_Temperature" value="Temperature"/>
      <Text id="T_NoData" value="No data"/>
      <Text id="T_Switched" value="Switched"/>
      <Text id="T_Unit" value="Unit"/>
      <Text id="T_Celsius" value="Celsius"/>
      <Text id="T_Fahrenheit" value="Fahrenheit"/>
      <Text id="T_SwitchPoint" value="Switch point"/>
      <Text id="T_Output" value="Output"/>
      <Text id="T_Delay" value="Delay"/>
      <Text id="T_Inverted" value="Inverted"/>
    </PrimaryLanguage>
  </ExternalTextCollection>
</IODevice>
