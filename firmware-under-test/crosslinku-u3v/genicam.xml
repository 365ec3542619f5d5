<?xml version="1.0" encoding="utf-8"?>
<!-- The camera's features. After a change, "make genicam" packs this file into genicam_zip.c. -->
<RegisterDescription ModelName="CrossLinkU_NX" VendorName="camsim" StandardNameSpace="None"
    SchemaMajorVersion="1" SchemaMinorVersion="1" SchemaSubMinorVersion="0"
    MajorVersion="1" MinorVersion="0" SubMinorVersion="0"
    ProductGuid="6f1d0c52-7a43-4b8e-9d35-2c6a81e0f714" VersionGuid="b39e47a1-05dc-4f62-8a17-d4c95e2b6038"
    xmlns="http://www.genicam.org/GenApi/Version_1_1">
  <Category Name="Root" NameSpace="Standard">
    <pFeature>DeviceControl</pFeature>
    <pFeature>ImageFormatControl</pFeature>
    <pFeature>AcquisitionControl</pFeature>
    <pFeature>AnalogControl</pFeature>
    <pFeature>EventControl</pFeature>
    <pFeature>TransportLayerControl</pFeature>
  </Category>

  <Category Name="DeviceControl" NameSpace="Standard">
    <pFeature>DeviceVendorName</pFeature>
    <pFeature>DeviceModelName</pFeature>
    <pFeature>DeviceFamilyName</pFeature>
    <pFeature>DeviceVersion</pFeature>
    <pFeature>DeviceManufacturerInfo</pFeature>
    <pFeature>DeviceSerialNumber</pFeature>
    <pFeature>DeviceUserID</pFeature>
    <pFeature>TimestampLatch</pFeature>
    <pFeature>TimestampLatchValue</pFeature>
  </Category>
  <StringReg Name="DeviceVendorName">
    <Address>0x004</Address><Length>64</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable>
  </StringReg>
  <StringReg Name="DeviceModelName">
    <Address>0x044</Address><Length>64</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable>
  </StringReg>
  <StringReg Name="DeviceFamilyName">
    <Address>0x084</Address><Length>64</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable>
  </StringReg>
  <StringReg Name="DeviceVersion">
    <Address>0x0C4</Address><Length>64</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable>
  </StringReg>
  <StringReg Name="DeviceManufacturerInfo">
    <Address>0x104</Address><Length>64</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable>
  </StringReg>
  <StringReg Name="DeviceSerialNumber">
    <Address>0x144</Address><Length>64</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable>
  </StringReg>
  <StringReg Name="DeviceUserID">
    <Address>0x184</Address><Length>64</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable>
  </StringReg>
  <Command Name="TimestampLatch" NameSpace="Standard">
    <pValue>TimestampLatchReg</pValue><CommandValue>1</CommandValue>
  </Command>
  <IntReg Name="TimestampLatchReg">
    <Address>0x1F8</Address><Length>4</Length><AccessMode>WO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntReg Name="TimestampLatchValue">
    <Address>0x1F0</Address><Length>8</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>

  <Category Name="ImageFormatControl" NameSpace="Standard">
    <pFeature>SensorWidth</pFeature>
    <pFeature>SensorHeight</pFeature>
    <pFeature>WidthMax</pFeature>
    <pFeature>HeightMax</pFeature>
    <pFeature>Width</pFeature>
    <pFeature>Height</pFeature>
    <pFeature>OffsetX</pFeature>
    <pFeature>OffsetY</pFeature>
    <pFeature>PixelFormat</pFeature>
    <pFeature>TestPattern</pFeature>
  </Category>
  <Integer Name="SensorWidth" NameSpace="Standard">
    <ImposedAccessMode>RO</ImposedAccessMode><Value>3280</Value>
  </Integer>
  <Integer Name="SensorHeight" NameSpace="Standard">
    <ImposedAccessMode>RO</ImposedAccessMode><Value>2464</Value>
  </Integer>
  <Integer Name="Width" NameSpace="Standard">
    <pValue>WidthReg</pValue><pMin>WidthMinReg</pMin><pMax>WidthMax</pMax><pInc>WidthIncReg</pInc>
  </Integer>
  <IntReg Name="WidthReg">
    <Address>0x3001C</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntReg Name="WidthMinReg">
    <Address>0x10008</Address><Length>4</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntReg Name="WidthIncReg">
    <Address>0x10010</Address><Length>4</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntSwissKnife Name="WidthMax">
    <pVariable Name="ALL">SensorWidth</pVariable><pVariable Name="USED">OffsetXReg</pVariable>
    <Formula>ALL - USED</Formula>
  </IntSwissKnife>
  <Integer Name="OffsetX" NameSpace="Standard">
    <pValue>OffsetXReg</pValue><Min>0</Min><pMax>OffsetXMax</pMax><Inc>2</Inc>
  </Integer>
  <IntReg Name="OffsetXReg">
    <Address>0x30024</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntSwissKnife Name="OffsetXMax">
    <pVariable Name="ALL">SensorWidth</pVariable><pVariable Name="USED">WidthReg</pVariable>
    <Formula>ALL - USED</Formula>
  </IntSwissKnife>
  <Integer Name="Height" NameSpace="Standard">
    <pValue>HeightReg</pValue><pMin>HeightMinReg</pMin><pMax>HeightMax</pMax><pInc>HeightIncReg</pInc>
  </Integer>
  <IntReg Name="HeightReg">
    <Address>0x30020</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntReg Name="HeightMinReg">
    <Address>0x1000C</Address><Length>4</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntReg Name="HeightIncReg">
    <Address>0x10014</Address><Length>4</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntSwissKnife Name="HeightMax">
    <pVariable Name="ALL">SensorHeight</pVariable><pVariable Name="USED">OffsetYReg</pVariable>
    <Formula>ALL - USED</Formula>
  </IntSwissKnife>
  <Integer Name="OffsetY" NameSpace="Standard">
    <pValue>OffsetYReg</pValue><Min>0</Min><pMax>OffsetYMax</pMax><Inc>2</Inc>
  </Integer>
  <IntReg Name="OffsetYReg">
    <Address>0x30028</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <IntSwissKnife Name="OffsetYMax">
    <pVariable Name="ALL">SensorHeight</pVariable><pVariable Name="USED">HeightReg</pVariable>
    <Formula>ALL - USED</Formula>
  </IntSwissKnife>
  <Enumeration Name="PixelFormat" NameSpace="Standard">
    <EnumEntry Name="Mono8"><Value>0x01080001</Value></EnumEntry>
    <EnumEntry Name="Mono10"><Value>0x01100003</Value></EnumEntry>
    <EnumEntry Name="Mono10p"><Value>0x010A0046</Value></EnumEntry>
    <EnumEntry Name="BayerRG8"><Value>0x01080009</Value></EnumEntry>
    <EnumEntry Name="BayerRG10"><Value>0x0110000D</Value></EnumEntry>
    <EnumEntry Name="BayerRG10p"><Value>0x010A0058</Value></EnumEntry>
    <EnumEntry Name="YUV422_8"><Value>0x02100032</Value></EnumEntry>
    <pValue>PixelFormatReg</pValue>
  </Enumeration>
  <IntReg Name="PixelFormatReg">
    <Address>0x30040</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <Enumeration Name="TestPattern" NameSpace="Standard">
    <EnumEntry Name="Off"><Value>0</Value></EnumEntry>
    <EnumEntry Name="TestImage_YUV422"><Value>1</Value></EnumEntry>
    <pValue>TestPatternReg</pValue>
  </Enumeration>
  <IntReg Name="TestPatternReg">
    <Address>0x30030</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>

  <Category Name="AcquisitionControl" NameSpace="Standard">
    <pFeature>AcquisitionMode</pFeature>
    <pFeature>AcquisitionStart</pFeature>
    <pFeature>AcquisitionStop</pFeature>
    <pFeature>AcquisitionFrameRate</pFeature>
    <pFeature>ExposureTime</pFeature>
  </Category>
  <Enumeration Name="AcquisitionMode" NameSpace="Standard">
    <EnumEntry Name="Continuous"><Value>0</Value></EnumEntry>
    <pValue>AcquisitionModeReg</pValue>
  </Enumeration>
  <IntReg Name="AcquisitionModeReg">
    <Address>0x3005C</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <Command Name="AcquisitionStart" NameSpace="Standard">
    <pValue>AcquisitionStartReg</pValue><CommandValue>1</CommandValue>
  </Command>
  <IntReg Name="AcquisitionStartReg">
    <Address>0x30000</Address><Length>4</Length><AccessMode>WO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <Command Name="AcquisitionStop" NameSpace="Standard">
    <pValue>AcquisitionStopReg</pValue><CommandValue>1</CommandValue>
  </Command>
  <IntReg Name="AcquisitionStopReg">
    <Address>0x30004</Address><Length>4</Length><AccessMode>WO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <Float Name="AcquisitionFrameRate" NameSpace="Standard">
    <pValue>FrameRate</pValue><Min>1</Min><pMax>FrameRateMax</pMax><Unit>Hz</Unit>
  </Float>
  <Converter Name="FrameRate">
    <FormulaTo>FROM * 1000</FormulaTo><FormulaFrom>TO / 1000</FormulaFrom><pValue>FrameRateReg</pValue>
  </Converter>
  <IntReg Name="FrameRateReg">
    <Address>0x30048</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <SwissKnife Name="FrameRateMax">
    <pVariable Name="MOST">FrameRateMaxReg</pVariable><Formula>MOST / 1000</Formula>
  </SwissKnife>
  <IntReg Name="FrameRateMaxReg">
    <Address>0x3004C</Address><Length>4</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <Float Name="ExposureTime" NameSpace="Standard">
    <pValue>Exposure</pValue><Min>30</Min><Max>500000</Max><Unit>us</Unit>
  </Float>
  <Converter Name="Exposure">
    <FormulaTo>FROM</FormulaTo><FormulaFrom>TO</FormulaFrom><pValue>ExposureReg</pValue>
  </Converter>
  <IntReg Name="ExposureReg">
    <Address>0x30050</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>

  <Category Name="AnalogControl" NameSpace="Standard">
    <pFeature>Gain</pFeature>
  </Category>
  <Float Name="Gain" NameSpace="Standard">
    <pValue>AnalogGain</pValue><Min>0</Min><Max>20.5</Max><Unit>dB</Unit>
  </Float>
  <Converter Name="AnalogGain">
    <FormulaTo>FROM * 10</FormulaTo><FormulaFrom>TO / 10</FormulaFrom><pValue>GainReg</pValue>
  </Converter>
  <IntReg Name="GainReg">
    <Address>0x30054</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>

  <Category Name="EventControl" NameSpace="Standard">
    <pFeature>EventSelector</pFeature>
    <pFeature>EventNotification</pFeature>
    <pFeature>EventFrameStart</pFeature>
    <pFeature>EventTest</pFeature>
    <pFeature>TestEventGenerate</pFeature>
  </Category>
  <Enumeration Name="EventSelector" NameSpace="Standard">
    <EnumEntry Name="FrameStart"><Value>0</Value></EnumEntry>
    <Value>0</Value>
  </Enumeration>
  <Enumeration Name="EventNotification" NameSpace="Standard">
    <EnumEntry Name="Off"><Value>0</Value></EnumEntry>
    <EnumEntry Name="On"><Value>1</Value></EnumEntry>
    <pValue>EventNotificationReg</pValue>
  </Enumeration>
  <IntReg Name="EventNotificationReg">
    <Address>0x30058</Address><Length>4</Length><AccessMode>RW</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <Integer Name="EventFrameStart" NameSpace="Standard">
    <ImposedAccessMode>RO</ImposedAccessMode><Value>0x9C40</Value>
  </Integer>
  <Integer Name="EventTest" NameSpace="Standard">
    <ImposedAccessMode>RO</ImposedAccessMode><Value>0x4FFF</Value>
  </Integer>
  <Command Name="TestEventGenerate" NameSpace="Standard">
    <pValue>TestEventGenerateReg</pValue><CommandValue>1</CommandValue>
  </Command>
  <IntReg Name="TestEventGenerateReg">
    <Address>0x22008</Address><Length>4</Length><AccessMode>WO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>

  <Category Name="TransportLayerControl" NameSpace="Standard">
    <pFeature>PayloadSize</pFeature>
  </Category>
  <IntReg Name="PayloadSize">
    <Address>0x30044</Address><Length>4</Length><AccessMode>RO</AccessMode>
    <pPort>Device</pPort><Cachable>NoCache</Cachable><Sign>Unsigned</Sign><Endianess>LittleEndian</Endianess>
  </IntReg>
  <Port Name="Device" NameSpace="Standard"/>
</RegisterDescription>
