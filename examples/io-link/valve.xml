<?xml version="1.0" encoding="utf-8"?>
<!-- A made-up actuator, to try outputs with. It has only what profinet-io reads. -->
<IODevice xmlns="http://www.io-link.com/IODD/2010/10" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <ProfileBody>
    <DeviceIdentity vendorId="65535" deviceId="70010" vendorName="profinet-io">
      <DeviceName textId="T_Device"/>
    </DeviceIdentity>
    <DeviceFunction>
      <VariableCollection>
        <StdVariableRef id="V_VendorName"/>
        <StdVariableRef id="V_ProductName"/>
        <StdVariableRef id="V_SerialNumber"/>
      </VariableCollection>
      <ProcessDataCollection>
        <ProcessData id="PD">
          <ProcessDataOut id="PD_Out" bitLength="24">
            <Datatype xsi:type="RecordT" bitLength="24">
              <RecordItem subindex="1" bitOffset="8">
                <SimpleDatatype xsi:type="UIntegerT" bitLength="16">
                  <ValueRange lowerValue="0" upperValue="1000"/>
                </SimpleDatatype>
                <Name textId="T_Opening"/>
              </RecordItem>
              <RecordItem subindex="2" bitOffset="0">
                <SimpleDatatype xsi:type="BooleanT"/>
                <Name textId="T_Enabled"/>
              </RecordItem>
            </Datatype>
            <Name textId="T_Device"/>
          </ProcessDataOut>
        </ProcessData>
      </ProcessDataCollection>
      <UserInterface>
        <ProcessDataRefCollection>
          <ProcessDataRef processDataId="PD_Out">
            <ProcessDataRecordItemInfo subindex="1" gradient="0.1" offset="0" unitCode="1342"/>
          </ProcessDataRef>
        </ProcessDataRefCollection>
      </UserInterface>
    </DeviceFunction>
  </ProfileBody>
  <ExternalTextCollection>
    <PrimaryLanguage xml:lang="en">
      <Text id="T_Device" value="Valve"/>
      <Text id="T_Opening" value="Opening"/>
      <Text id="T_Enabled" value="Enabled"/>
    </PrimaryLanguage>
  </ExternalTextCollection>
</IODevice>
